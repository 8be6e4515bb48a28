/** Spark writes `2015-03-17T23:12:25.177GMT`, which is not ISO 8601. */

export function readDate(value: unknown): number | undefined {
  const time = typeof value === 'string' ? Date.parse(value.replace('GMT', 'Z')) : NaN;
  return Number.isNaN(time) ? undefined : time;
}

export function writeDate(time: number | undefined): string | undefined {
  const date = new Date(time ?? NaN);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace('Z', 'GMT');
}
