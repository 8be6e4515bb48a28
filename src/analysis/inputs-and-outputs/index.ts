/** What an application read and wrote. */

import { asNumber } from '../../model/values/json';
import { jobsOfQuery } from '../../model/application/query';
import type { IRecording } from '../../model/recording/recording';
import { type IQueryNode, nodesOf } from './query-nodes';
import { type ITableOperation, plainTableName, tableOf, tableOperations } from './tables';

/** One read or write. A field is left out if Spark does not report it. */
export interface IReadOrWrite {
  path?: string;
  table?: string;
  format?: string;
  bytes?: number;
  rows?: number;
  files?: number;
  jobIds: number[];
  sqlId?: number;
}

export interface IDataAccess {
  inputs: IReadOrWrite[];
  outputs: IReadOrWrite[];
  tableOperations: ITableOperation[];
}

export const SCAN = /^(?:Photon|Gpu)?(?:Scan (?!ExistingRDD|OneRowRelation|In-memory)|BatchScan)/;
export const WRITE = /^Execute InsertInto(?:HadoopFsRelationCommand|HiveTable)/;

export function dataAccessOf(recording: IRecording): IDataAccess {
  const data: IDataAccess = { inputs: [], outputs: [], tableOperations: [] };
  const sqlJobs = new Set<number>();
  for (const query of recording.sql) {
    const jobIds = jobsOfQuery(query);
    const facts = { jobIds, sqlId: asNumber(query.row.id) };
    const ran = (names: RegExp): IQueryNode[] =>
      jobIds.length ? nodesOf(query, names).filter(node => node.hasMetrics) : [];
    const before = data.tableOperations.at(-1);
    jobIds.forEach(jobId => sqlJobs.add(jobId));
    // A live driver reports zeros for the scan below a full cache, which read nothing.
    const reads = ran(SCAN).map(readOf);
    reads.forEach(
      read => (read.rows !== 0 || read.files) && data.inputs.push({ ...read, ...facts })
    );
    ran(WRITE).forEach(node => data.outputs.push({ ...writeOf(node, before), ...facts }));
    data.tableOperations.push(...tableOperations(query));
  }
  addRddTransfers(data, recording, sqlJobs);
  return data;
}

/**
 * What a scan read. Scans have names such as `Scan parquet db.t`,
 * `Scan JDBCRelation(t) [numPartitions=1]` and `BatchScan db.t`.
 */
export function readOf(node: IQueryNode): Partial<IReadOrWrite> {
  const relation = /^Scan (\w+)Relation\((.*)\)/.exec(node.name);
  const [kind = '', ...words] = node.name.split(' ');
  const isNamedByPath = words.at(-1)?.includes('/');
  const [format, table] =
    relation?.slice(1) ??
    (kind.endsWith('BatchScan') && !isNamedByPath ? [undefined, ...words] : words);
  return {
    path: node.location,
    table: table && (relation || !isNamedByPath) ? plainTableName(table) : undefined,
    format: format?.toLowerCase(),
    bytes: node.metric('size of files read', 'size of files read total (min, med, max)'),
    rows: node.metric('number of output rows'),
    files: node.metric('number of files read', 'number of files')
  };
}

/**
 * What a write wrote. `saveAsTable` runs as two queries: the first creates the table, and the
 * second names only a path. `before` is the preceding table operation, which supplies the name.
 */
export function writeOf(node: IQueryNode, before?: ITableOperation): Partial<IReadOrWrite> {
  // The arguments are the path, a flag, perhaps the static and dynamic partitions, and the format.
  const [, path, format] =
    /^(.*?), (?:\[[^\]]*\], |Map\([^)]*\), )?(?:true|false), (?:\[[^\]]*\], )?([\w.]+)/.exec(
      node.arguments
    ) ?? [];
  const isHive = node.name.includes('Hive');
  const isOfCreated =
    before?.operation === 'create' &&
    path?.endsWith(`/${before.table.split('.').at(-1)?.toLowerCase()}`);
  return {
    path: isHive ? undefined : path,
    table: tableOf(node) ?? (isOfCreated ? before.table : undefined),
    format: isHive ? 'hive' : format?.toLowerCase(),
    bytes: node.metric('written output', 'bytes of written output'),
    rows: node.metric('number of output rows'),
    files: node.metric('number of written files')
  };
}

/**
 * Adds the reads and writes of RDDs. Spark counts them for each stage, and records no path for a
 * write.
 */
function addRddTransfers(
  data: IDataAccess,
  { model, stages }: IRecording,
  sqlJobs: Set<number>
): void {
  const cached = new Set<number>();
  for (const { row, rddReads } of stages.toReversed()) {
    const jobIds = model.jobsOfStage(asNumber(row.stageId) ?? -1).slice(0, 1);
    const facts = (bytes?: unknown, rows?: unknown): IReadOrWrite => ({
      format: 'rdd',
      bytes: asNumber(bytes),
      rows: asNumber(rows),
      jobIds
    });
    // Spark counts reading a cache as input too, so a stage whose RDD is cached already is skipped.
    if (row.inputBytes && rddReads && !rddReads.cachedRddIds.some(id => cached.has(id))) {
      const own = rddReads.paths.length === 1 ? facts(row.inputBytes, row.inputRecords) : facts();
      rddReads.paths.forEach(path => data.inputs.push({ path, ...own }));
      rddReads.cachedRddIds.forEach(id => cached.add(id));
    }
    if (row.outputRecords && !jobIds.some(jobId => sqlJobs.has(jobId))) {
      data.outputs.push(facts(row.outputBytes, row.outputRecords));
    }
  }
}
