/** Finds the line that a finding points at. */

import type { IRecordedQuery } from '../../model/application/query';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { IStep } from '../../model/kernel/code';
import type { ILine } from '../lines/code-map';
import { addedUp, timesAt } from '../lines/line-times';
import type { FindingKind } from './kinds';
import type { Blame, IObservation, IRuleInput } from './rule';

/** No line of the user's is the cause of these. */
const OF_THE_CLUSTER: readonly FindingKind[] = [
  'slow-executor',
  'uneven-executors',
  'executor-lost',
  'waiting-for-resources',
  'idle-executors',
  'streaming-backlog',
  'driver-error'
];

/** The line that made the costly operation, and otherwise the line of the action. */
export function lineOfObservation(
  kind: FindingKind,
  observation: IObservation,
  input: IRuleInput
): ILine | undefined {
  if (OF_THE_CLUSTER.includes(kind)) {
    return undefined;
  }
  const { application, code } = input;
  const { blames, stageId = -1, sqlId = -1, stages = [] } = observation;
  const stage = stages[0] ?? application.attempts(stageId).at(-1);
  const query = application.queries.get(sqlId);
  const ofAction = code.lineOfQuery(query) ?? (stage && code.actionLineOfStage(stage));
  // Any step of a stage may have failed. Only the error itself can tell which.
  if (kind === 'task-failures') {
    return ofAction;
  }
  if (!blames) {
    return (stage && code.lineOfStage(stage)) ?? ofAction;
  }
  if (blames === 'action') {
    return ofAction && { place: ofAction.place };
  }
  const [longest] =
    'spans' in blames
      ? timesAt(code.sampledLines, blames.spans)
      : 'jobs' in blames
        ? addedUp(blames.jobs.map(job => ({ place: code.placeOfJob(job), ms: 1 })))
        : [stepBlamed(blames, query, stage, input)];
  return longest ? { place: longest.place } : ofAction;
}

function stepBlamed(
  blames: Extract<Blame, { loopOf: unknown } | { operator: unknown }>,
  query: IRecordedQuery | undefined,
  stage: StageAttempt | undefined,
  { code }: IRuleInput
): IStep | undefined {
  const steps = code.stepsOf(query);
  if ('loopOf' in blames) {
    return steps?.loopedStep(blames.loopOf);
  }
  const { operator, functions } = blames;
  if (!operator) {
    return stage && code.rddStepsOf(stage).shuffle;
  }
  return functions ? steps?.stepCalling(functions, operator) : steps?.stepOf(operator);
}
