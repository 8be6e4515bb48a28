import React, { useMemo } from 'react';

import { titleOfQuery } from '../../../../analysis/plan/titles';
import type { IScope } from '../../../../analysis/scope/scope';
import { type IRecordedQuery, jobsOfQuery } from '../../../../model/application/query';
import { sumOfFields } from '../../../../model/values/json';
import type { ITabProps } from '../../navigation';
import { type IColumn, idColumn, stateColumn } from '../../table/columns';
import { Table } from '../../table/table';
import { QueryPage } from './query-page';

export function SqlTab({ scope, place }: ITabProps): React.JSX.Element {
  const { queries } = scope;
  const columns = useMemo(() => columnsOf(scope), [scope]);
  // Commands such as `createTempView` are queries too, though they run nothing.
  const working =
    queries.length > 1 ? queries.filter(query => jobsOfQuery(query).length > 0) : queries;
  const isOnlyOne = place.id === undefined && working.length === 1;
  const chosen = isOnlyOne ? working[0] : queries.find(({ row }) => String(row.id) === place.id);
  return chosen ? (
    <QueryPage key={String(chosen.row.id)} scope={scope} query={chosen} />
  ) : (
    <Table
      title="Queries"
      rows={queries}
      columns={columns}
      empty="No SQL or DataFrame query has run. RDD jobs have no plan."
    />
  );
}

function columnsOf({ recording }: IScope): IColumn<IRecordedQuery>[] {
  return [
    idColumn('Query', 'SQL', ({ row }) => [sumOfFields(row, 'id')]),
    stateColumn(({ row }) => row.status),
    { title: 'Description', value: query => titleOfQuery(recording.model, query) },
    { title: 'Time', value: ({ row }) => sumOfFields(row, 'duration'), unit: 'ms' },
    idColumn('Jobs', 'Jobs', jobsOfQuery)
  ];
}
