/** Explains why a run is waiting. */

import { isEarlierRun, runTagOf } from '../../model/kernel/attribution';
import { hasOpenStatement, type IRunPart } from '../../model/kernel/kernel-activity';
import type { IRun } from '../../model/kernel/run';
import { highest } from '../statistics';

/** Why no task of a run is running. */
export interface IStall {
  kind: 'starting' | 'connecting' | 'queued' | 'no-executors' | 'cores-held' | 'driver-only';
  message: string;
  /** What Livy answers in place of what the cell waits for. */
  livyFault?: string;
  /**
   * If the cell's previous run holds the cores, the tag of that run. Cancel needs it, because that
   * run has no monitor any more.
   */
  earlierRunTag?: string;
}

/** A shorter pause is no stall: Spark pauses briefly between stages, and between a query's jobs. */
const NOTICEABLE_MS = 1500;

/** `now` is on the kernel's clock. */
export function findStall(run: IRun, part: IRunPart, now: number): IStall | undefined {
  const { session, jobs } = part;
  const { application } = session;
  const { livy, phase = 'Spark is starting' } = session.facts;
  const ofFault = livy?.fault && { message: 'Waiting for Livy', livyFault: livy.fault };
  if (session.facts.state === 'starting') {
    return { kind: 'starting', message: phase, ...ofFault };
  }
  if (ofFault && run.endedAt === undefined) {
    return { kind: 'connecting', ...ofFault };
  }
  if (
    part.sessionUse.statements.at(-1)?.state === 'waiting' &&
    now - run.startedAt > NOTICEABLE_MS
  ) {
    return { kind: 'queued', message: 'Livy is starting the statement, or busy with another' };
  }
  if (session.problem || session.facts.state !== 'running') {
    return undefined;
  }
  if (!session.hasBeenRead) {
    return { kind: 'connecting', message: "Waiting for Spark's first answer" };
  }
  const driverNow = now + session.clockOffset;
  const running = new Set(jobs.filter(job => job.status === 'RUNNING').map(job => job.jobId));
  if (running.size === 0) {
    const lastEnd = highest(jobs, job => job.completionTime ?? 0);
    const since = Math.max(run.startedAt + session.clockOffset, lastEnd);
    const isGoing = run.endedAt === undefined || hasOpenStatement(part);
    return isGoing && driverNow - since > NOTICEABLE_MS
      ? { kind: 'driver-only', message: 'Only the driver is working: no job is running' }
      : undefined;
  }
  const isOwn = (stageId: number): boolean =>
    application.jobsOfStage(stageId).some(jobId => running.has(jobId));
  const own = application.activeStages.filter(({ record }) => isOwn(record.stageId));
  if (own.some(attempt => attempt.running > 0)) {
    return undefined;
  }
  if (application.workers.length === 0) {
    return { kind: 'no-executors', message: 'No executors yet: waiting for the cluster' };
  }
  const idleSince = highest(
    own,
    attempt => attempt.samples.at(-1)?.time ?? attempt.record.submissionTime ?? driverNow
  );
  if (own.length === 0 || driverNow - idleSince < NOTICEABLE_MS) {
    return undefined;
  }
  const rival = application.activeStages.find(each => !own.includes(each) && each.running > 0);
  const [rivalJob] = rival ? application.jobsOfStage(rival.record.stageId) : [];
  if (rivalJob === undefined && application.otherClientsStages === 0) {
    return undefined;
  }
  const job = application.jobs.get(rivalJob ?? -1);
  const tag = job && runTagOf(job);
  if (tag && isEarlierRun(tag, run)) {
    const message = `The cores are held by this cell's previous run (job ${job.jobId})`;
    return { kind: 'cores-held', message, earlierRunTag: tag };
  }
  const which = rivalJob === undefined ? 'of another client' : `(job ${rivalJob})`;
  return { kind: 'cores-held', message: `The cores are held by another job ${which}` };
}
