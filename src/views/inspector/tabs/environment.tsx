import React, { useMemo } from 'react';

import { SET_BY_SPARK } from '../../../model/settings/spark-settings';
import { asList, asObject, asText } from '../../../model/values/json';
import type { ITabProps } from '../navigation';
import { Facts, Preformatted } from '../parts/text';
import type { IColumn } from '../table/columns';
import { Table } from '../table/table';

interface ISetting {
  key: string;
  value: string;
  group: string;
}

const GROUPS = {
  sparkProperties: 'Spark',
  hadoopProperties: 'Hadoop',
  metricsProperties: 'Metrics',
  systemProperties: 'System',
  classpathEntries: 'Class path'
};
const COLUMNS: IColumn<ISetting>[] = [
  { title: 'Name', value: each => each.key },
  { title: 'Value', value: each => each.value },
  { title: 'Group', value: each => each.group }
];
const LONG = 40;

export function EnvironmentTab({ scope: { recording, queries } }: ITabProps): React.JSX.Element {
  const { environment } = recording;
  const rows = useMemo(() => {
    const all = Object.entries(GROUPS).flatMap(([field, group]) =>
      asList(environment[field])
        .map(asList)
        .map(([key, value]) => ({ key: asText(key) ?? '', value: asText(value) ?? '', group }))
    );
    const changed = new Map(
      queries.flatMap(({ row }) =>
        Object.entries(asObject(row.modifiedConfigs)).map(
          ([key, value]) =>
            [
              `${key}=${String(value)}`,
              { key, value: String(value), group: 'Set for a query' }
            ] as const
        )
      )
    );
    const rank = ({ key, group }: ISetting): number =>
      group === 'Spark' ? Number(SET_BY_SPARK.test(key)) : 2;
    return [...changed.values(), ...all.sort((a, b) => rank(a) - rank(b))];
  }, [environment, queries]);
  const runtime = asObject(environment.runtime);
  return (
    <>
      <Facts
        of={{
          Java: asText(runtime.javaVersion),
          Scala: asText(runtime.scalaVersion),
          'Java home': asText(runtime.javaHome)
        }}
      />
      <Table
        title="Settings"
        rows={rows}
        columns={COLUMNS}
        empty="The settings were not read: the start of the log is missing, or the session ended first."
        details={({ key, value }) =>
          Math.max(key.length, value.length) > LONG && (
            <Preformatted>{`${key} = ${value}`}</Preformatted>
          )
        }
      />
    </>
  );
}
