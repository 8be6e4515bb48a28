import type { IFinalRecord } from '../sources/spark-rest/application-reader';
import type { IDescription } from './description';

/** The Jupyter server's routes for one kernel. Each method fails with a `ProblemError`. */
export interface IGateway {
  /** The time on the server, and so in the kernel. */
  now(): number;

  /** Undefined when the description is still at that revision. */
  describe(revision: string | undefined): Promise<IDescription | undefined>;

  /** Read paths of Spark's REST API. A body is null where Spark has no such job or stage. */
  read(sessionId: string, paths: readonly string[]): Promise<IReadReply>;

  finalRecord(sessionId: string): Promise<IFinalRecord>;

  /** The progress of the streaming queries that the kernel has started. */
  batches(sessionId: string): Promise<unknown>;

  /** Cancel the jobs with a run's tag, now and to come, and these jobs, which may lack it. */
  cancel(sessionId: string, tag: string, jobIds: readonly number[]): Promise<void>;
}

export interface IReadReply {
  bodies: unknown[];
  /** The driver's clock as it answered, cut to the second. */
  driverClock: number | null;
}

/** Work that is done again and again, never twice at once. */
export interface ILoop {
  /** Do it as soon as may be. */
  wake(): void;
  dispose(): void;
}

/** `work` resolves to the milliseconds to wait before the next time: Infinity, until woken. */
export type LoopFactory = (work: () => Promise<number>) => ILoop;
