/**
 * Runs every rule and turns the results into findings. The page loads this file, and with it
 * `rules/`, only when Spark is first used, so code that loads at the start must not import either.
 */

import { CodeMap } from '../lines/code-map';
import { type IRunLines, linesOf } from '../lines/line-times';
import { type ITimeline, timelineOf } from '../time/account';
import { broadcastCandidate } from './rules/joins/broadcast-candidate';
import { cartesianJoin } from './rules/joins/cartesian-join';
import { dataSkew } from './rules/skew/data-skew';
import { driverError } from './rules/failures/driver-error';
import { executorLost } from './rules/failures/executor-lost';
import { gcPressure } from './rules/memory/gc-pressure';
import { idleExecutors } from './rules/resources/idle-executors';
import { FINDING_KINDS, type FindingKind, KINDS_FOR_ANY_WORK } from './kinds';
import { largeBroadcast } from './rules/joins/large-broadcast';
import { largeResult } from './rules/driver/large-result';
import { manySmallJobs } from './rules/repetition/many-small-jobs';
import { memoryPressure } from './rules/memory/memory-pressure';
import { pythonUdf } from './rules/python/python-udf';
import { rankByKind } from './ranking';
import { repeatedScan } from './rules/repetition/repeated-scan';
import { repeatedWork } from './rules/repetition/repeated-work';
import { rowExplosion } from './rules/joins/row-explosion';
import type { IDiagnosedWork, IFinding, IObservation, Rule } from './rule';
import { serialization } from './rules/driver/serialization';
import { slowCommit } from './rules/files/slow-commit';
import { slowExecutor } from './rules/skew/slow-executor';
import { slowPlanning } from './rules/driver/slow-planning';
import { slowTransfer } from './rules/python/slow-transfer';
import { smallFiles } from './rules/files/small-files';
import { spill } from './rules/memory/spill';
import { isHousekeeping } from './stage-facts';
import { streamingBacklog } from './rules/resources/streaming-backlog';
import { taskFailures } from './rules/failures/task-failures';
import { timeSkew } from './rules/skew/time-skew';
import { tooFewPartitions } from './rules/partitions/too-few-partitions';
import { tooManyPartitions } from './rules/partitions/too-many-partitions';
import { unevenExecutors } from './rules/skew/uneven-executors';
import { unprunedScan } from './rules/files/unpruned-scan';
import { unusedCache } from './rules/repetition/unused-cache';
import { waitingForResources } from './rules/resources/waiting-for-resources';
import { weigh } from './weighing';

const RULES: Record<FindingKind, Rule> = {
  'data-skew': dataSkew,
  'time-skew': timeSkew,
  'slow-executor': slowExecutor,
  'uneven-executors': unevenExecutors,
  'too-many-partitions': tooManyPartitions,
  'too-few-partitions': tooFewPartitions,
  spill,
  'gc-pressure': gcPressure,
  'memory-pressure': memoryPressure,
  serialization,
  'large-result': largeResult,
  'small-files': smallFiles,
  'cartesian-join': cartesianJoin,
  'broadcast-candidate': broadcastCandidate,
  'large-broadcast': largeBroadcast,
  'repeated-scan': repeatedScan,
  'python-udf': pythonUdf,
  'task-failures': taskFailures,
  'executor-lost': executorLost,
  'driver-error': driverError,
  'waiting-for-resources': waitingForResources,
  'idle-executors': idleExecutors,
  'streaming-backlog': streamingBacklog,
  'row-explosion': rowExplosion,
  'unpruned-scan': unprunedScan,
  'repeated-work': repeatedWork,
  'unused-cache': unusedCache,
  'slow-planning': slowPlanning,
  'many-small-jobs': manySmallJobs,
  'slow-transfer': slowTransfer,
  'slow-commit': slowCommit
};

/** The findings of every rule that is not muted, the most important first. */
export function findAll(
  work: IDiagnosedWork,
  timeline = timelineOf(work),
  code = new CodeMap(work.application, work.runs)
): IFinding[] {
  const input = { ...work, timeline, code };
  const isAboutUserCode = ({ stages = [], stageId }: IObservation): boolean =>
    !(stages.length ? stages : work.application.attempts(stageId ?? -1)).some(isHousekeeping);
  const observations = FINDING_KINDS.filter(
    kind => !work.thresholds.mutedFindings.includes(kind)
  ).flatMap(kind =>
    RULES[kind](input)
      .filter(observation => KINDS_FOR_ANY_WORK.includes(kind) || isAboutUserCode(observation))
      .map(observation => ({ kind, ...observation }))
  );
  return rankByKind(weigh(observations, input)).flat();
}

/** A run's findings, and the lines that its time and its stages belong to. */
export function examineRun(
  work: IDiagnosedWork,
  timeline: ITimeline
): IRunLines & { findings: IFinding[] } {
  const code = new CodeMap(work.application, work.runs);
  return { findings: findAll(work, timeline, code), ...linesOf(work.application, code, timeline) };
}
