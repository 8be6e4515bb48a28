/** Spark's REST API, below one application. */
export interface ISparkApi {
  /** The JSON at a path such as `jobs/3`, or null where Spark has no such job or stage. */
  get(path: string): Promise<unknown>;

  /** The time on the driver. */
  now(): number;
}
