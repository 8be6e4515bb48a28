/**
 * The time account divides the time of a run, a query or an application into parts. Each moment
 * belongs to exactly one part. docs/time.md has the rules.
 */

export const TIME_PARTS = [
  'startup',
  'python',
  'planning',
  'waiting',
  'tasks',
  'commit',
  'transfer',
  'other'
] as const;

export type TimePart = (typeof TIME_PARTS)[number];

/** The parts add up to the total. */
export interface ITimeAccount {
  totalMs: number;
  parts: Record<TimePart, number>;
}

export function partsFrom(msOf: (part: TimePart) => number): ITimeAccount['parts'] {
  return Object.fromEntries(TIME_PARTS.map(part => [part, msOf(part)])) as ITimeAccount['parts'];
}

/** What a cell's thread did during one stretch of time, as the kernel sampled it. */
export interface IDriverSpan {
  from: number;
  to: number;
  part: 'python' | 'planning' | 'transfer' | 'startup' | 'other';
  /** The PySpark function that the thread was in, such as `withColumn` or `io.parquet`. */
  call?: string;
  /** How that function moves rows between Python and the JVM. */
  route?: 'rows' | 'arrow' | 'objects';
}
