import type { Application } from '../application/application';
import { placeByStatement, placeByTime } from './placement';
import type { IJob } from '../application/records';
import type { IRun } from './run';

/** Spark Connect puts its own prefix before a client's tag. */
const RUN_TAG = /^(?:SparkConnect_SessionTag_.*_Tag_)?(sparkwatch-[\w-]+)$/;

/** The tag of jobs that the companion starts for itself. It keeps them out of every cell's run. */
export const COMPANION_TAG = 'sparkwatch-own';

export function runTagOf(job: IJob): string | undefined {
  return job.jobTags.map(tag => RUN_TAG.exec(tag)?.[1]).find(tag => tag !== undefined);
}

/** Whether a tag is that of an earlier run of the same cell. */
export function isEarlierRun(tag: string, run: IRun): boolean {
  return tag !== run.tag && tag.startsWith(run.tag.slice(0, -run.id.length));
}

/** What attribution needs of a `Session`, which imports this file. */
interface IAttributedSession {
  readonly application: Application;
  readonly facts: { id: string; kind: string };
  readonly clockOffset: number;
}

/**
 * Works out which run each job belongs to. A job's tag decides. A job without a tag (on Livy,
 * before Spark 3.5, or from a thread whose tags were cleared) is matched by its group or its time.
 */
export class Attribution {
  constructor(private readonly _subject: IAttributedSession) {}

  jobsOf(run: IRun, runs: readonly IRun[]): IJob[] {
    this._indexNewJobs();
    this._placeUntagged(runs);
    const { jobs } = this._subject.application;
    return [...(this._tagged.get(run.tag) ?? []), ...(this._placed.get(run.id) ?? [])]
      .sort((a, b) => a - b)
      .flatMap(jobId => jobs.get(jobId) ?? []);
  }

  private _indexNewJobs(): void {
    const { application, facts } = this._subject;
    if (application.jobs.size === this._indexed) {
      return;
    }
    for (const job of [...application.jobs.values()].slice(this._indexed)) {
      const tag = runTagOf(job);
      const viaConnect = job.jobTags.some(each => each.startsWith('SparkConnect_'));
      if (viaConnect !== (facts.kind === 'connect')) {
        continue; // A Connect server inside the kernel is seen as two sessions.
      }
      if (tag) {
        append(this._tagged, tag, job.jobId);
      } else {
        this._untagged.push(job);
        this._runsAtLastPlacement = undefined;
      }
    }
    this._indexed = application.jobs.size;
  }

  /** Starts afresh whenever the runs change, since a job can be read before its run is known. */
  private _placeUntagged(runs: readonly IRun[]): void {
    if (runs === this._runsAtLastPlacement) {
      return;
    }
    this._runsAtLastPlacement = runs;
    this._placed.clear();
    const { facts, clockOffset } = this._subject;
    const runsInSession = runs.filter(run =>
      run.sessionUses.some(sessionUse => sessionUse.sessionId === facts.id)
    );
    const place =
      facts.kind === 'livy'
        ? placeByStatement(runsInSession, facts.id, clockOffset)
        : placeByTime(runsInSession, clockOffset);
    for (const job of this._untagged) {
      const run = place(job);
      if (run) {
        append(this._placed, run.id, job.jobId);
      }
    }
  }

  private _indexed = 0;
  private readonly _tagged = new Map<string, number[]>();
  private readonly _untagged: IJob[] = [];
  private readonly _placed = new Map<string, number[]>();
  private _runsAtLastPlacement: readonly IRun[] | undefined;
}

function append(lists: Map<string, number[]>, key: string, jobId: number): void {
  const list = lists.get(key) ?? [];
  list.push(jobId);
  lists.set(key, list);
}
