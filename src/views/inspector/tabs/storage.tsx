import React, { useContext, useMemo } from 'react';

import { asList, asObjects, asText, sumOfFields, type Json } from '../../../model/values/json';
import { LiveSession } from '../host-contexts';
import type { ITabProps } from '../navigation';
import type { IColumn } from '../table/columns';
import { Table } from '../table/table';

const SIZES: IColumn<Json>[] = [
  { title: 'In memory', value: row => sumOfFields(row, 'memoryUsed'), unit: 'bytes' },
  { title: 'On disk', value: row => sumOfFields(row, 'diskUsed'), unit: 'bytes' }
];
const COLUMNS: IColumn<Json>[] = [
  { title: 'RDD', value: row => sumOfFields(row, 'id') },
  { title: 'Name', value: row => asText(row.name)?.replace(/ at \S+\.java:\d+/g, '') },
  { title: 'Level', value: row => asText(row.storageLevel) },
  { title: 'Partitions', value: row => sumOfFields(row, 'numPartitions'), unit: 'count' },
  {
    title: 'Cached',
    value: row =>
      sumOfFields(row, 'numCachedPartitions') / (sumOfFields(row, 'numPartitions') || 1),
    unit: 'share'
  },
  ...SIZES
];

export function StorageTab({
  scope: { recording, stages, isWhole }
}: ITabProps): React.JSX.Element {
  const isLive = useContext(LiveSession) !== undefined;
  const rows = useMemo(() => {
    const used = new Set(stages.flatMap(({ row }) => asList(row.rddIds)));
    return recording.storage.filter(row => isWhole || used.has(row.id));
  }, [recording, stages, isWhole]);
  const columns: IColumn<Json>[] = [
    {
      title: 'Executor',
      value: ({ address }) =>
        asText(recording.executors.find(each => each.hostPort === address)?.id)
    },
    { title: 'Address', value: row => asText(row.address) },
    ...SIZES
  ];
  return (
    <Table
      title="Cached data"
      rows={rows}
      columns={COLUMNS}
      details={row => (
        <Table
          title={`Where RDD ${sumOfFields(row, 'id')} is`}
          rows={asObjects(row.dataDistribution)}
          columns={columns}
          empty="Spark does not say."
        />
      )}
      empty={
        isLive
          ? 'Nothing is cached. cache() takes effect with the next action.'
          : 'Nothing was cached at the end. A log tells of cached data only if spark.eventLog.logBlockUpdates.enabled is true.'
      }
    />
  );
}
