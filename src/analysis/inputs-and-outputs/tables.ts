/** What queries did to tables. */

import { asNumber } from '../../model/values/json';
import type { IRecordedQuery } from '../../model/application/query';
import { type IQueryNode, nodesOf } from './query-nodes';

/** Each operation, with the names of the plan nodes that perform it. */
const OPERATIONS = {
  create: /^(?:Execute )?(?:Optimized|Atomic)?Create(?:DataSource|Hive)?Table/,
  replace: /^(?:Atomic)?ReplaceTable/,
  insert: /^Execute InsertInto(?:HadoopFsRelationCommand|HiveTable)/,
  rename: /^(?:Execute AlterTableRenameCommand|RenameTable)/,
  alter: /^(?:Execute )?AlterTable/,
  truncate: /^(?:Execute )?TruncateTable/,
  drop: /^(?:Execute )?DropTable/
};
const ANY_OPERATION = new RegExp(
  Object.values(OPERATIONS)
    .map(form => form.source)
    .join('|')
);
const QUOTED_NAME = /`[^`]+`(?:\.`[^`]+`)*/;

export interface ITableOperation {
  operation: keyof typeof OPERATIONS;
  table: string;
  sqlId?: number;
}

export function tableOperations(query: IRecordedQuery): ITableOperation[] {
  return nodesOf(query, ANY_OPERATION).flatMap(node => {
    const names = Object.keys(OPERATIONS) as ITableOperation['operation'][];
    const operation = names.find(each => OPERATIONS[each].test(node.name));
    const table = tableOf(node);
    return operation && table ? [{ operation, table, sqlId: asNumber(query.row.id) }] : [];
  });
}

/**
 * The table that a command acts on. Spark's own commands put the name in backticks. A catalog's
 * commands list the catalog first and the name second.
 */
export function tableOf({ name, arguments: text }: IQueryNode): string | undefined {
  const table = name.startsWith('Execute ')
    ? QUOTED_NAME.exec(text)?.[0]
    : /^[^,]+, ([\w.`]+)(?:,|$)/.exec(text)?.[1];
  return table && plainTableName(table);
}

/** Drops backticks and the default catalog, which only some of Spark's texts include. */
export function plainTableName(table: string): string {
  return table.replaceAll('`', '').replace(/^spark_catalog\./, '');
}
