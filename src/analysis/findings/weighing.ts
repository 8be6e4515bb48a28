/**
 * Turns the rules' observations into findings. It merges those with the same cause, drops symptoms
 * of other findings, and scales the costs so that they fit into the time that the work took.
 */

import { sizeInBytes } from '../../model/settings/spark-settings';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { formatCount, wholeSeconds } from '../format';
import { groupBy, sum } from '../statistics';
import { sourceOf } from '../../model/kernel/code';
import { keySubjectOf } from '../keys/key-subject';
import { lineOfObservation } from './finding-line';
import { CAUSES_BY_SYMPTOM, type FindingKind } from './kinds';
import {
  type IFinding,
  type IObservation,
  type IRuleInput,
  type ISettingChange,
  SEVERITIES
} from './rule';

export interface IObservationWithKind extends IObservation {
  kind: FindingKind;
}

/** The observations of one cause: errors first, and then the costliest. */
type Cause = [IObservationWithKind, ...IObservationWithKind[]];

/**
 * A loss is a warning if it meets either of these limits, each of which asks for both a time and a
 * share of Spark's time.
 */
const WARNING_LIMITS = [
  { ms: 5000, share: 0.005 },
  { ms: 2000, share: 0.3 }
];

/** A message does not mention a cost below this. */
const MIN_WORDED_MS = 500;

export function weigh(
  observations: readonly IObservationWithKind[],
  input: IRuleInput
): IFinding[] {
  const causes = causesAmong(observations).filter(
    cause => cause[0].severity === 'error' || costOf(cause) >= (cause[0].floorMs ?? 0)
  );
  const kept = withoutOpposites(withoutSymptoms(causes, input));
  const costs = fittedCosts(kept.flat(), input);
  return kept.map(cause =>
    findingOf(
      cause,
      sum(cause, each => costs.get(each) ?? 0),
      input
    )
  );
}

function causesAmong(observations: readonly IObservationWithKind[]): Cause[] {
  const isError = (each: IObservation): number => Number(each.severity === 'error');
  const groups = groupBy(observations, each => (each.cause ? `${each.kind} ${each.cause}` : each));
  return [...groups.values()].map(
    group =>
      group.sort((a, b) => isError(b) - isError(a) || (b.lostMs ?? 0) - (a.lostMs ?? 0)) as Cause
  );
}

function costOf(cause: Cause): number {
  return sum(cause, each => each.lostMs ?? 0);
}

function severityOf(
  [{ severity }]: Cause,
  lostMs: number,
  { timeline }: IRuleInput
): IFinding['severity'] {
  const { totalMs, parts } = timeline.time;
  const sparkMs = totalMs - parts.python - parts.startup - parts.other;
  const isCostly = WARNING_LIMITS.some(({ ms, share }) => lostMs >= Math.max(ms, share * sparkMs));
  return severity ?? (isCostly ? 'warning' : 'info');
}

/**
 * Drops the observations that another finding explains. A cause hides a symptom only if the cause
 * is at least as severe.
 */
function withoutSymptoms(causes: readonly Cause[], input: IRuleInput): Cause[] {
  const gravityOf = (cause: Cause): number =>
    SEVERITIES.indexOf(severityOf(cause, costOf(cause), input));
  const gravest = new Map<string, number>();
  for (const cause of causes) {
    const gravity = gravityOf(cause);
    for (const { kind, stageId, sqlId, stages = [], explains = [] } of cause) {
      const stageIds = [stageId, ...[...stages, ...explains].map(each => each.record.stageId)];
      for (const place of [
        `${kind} sqlId ${sqlId}`,
        ...stageIds.map(id => `${kind} stageId ${id}`)
      ]) {
        gravest.set(place, Math.max(gravest.get(place) ?? 0, gravity));
      }
    }
  }
  return causes.flatMap((cause): Cause[] => {
    const [place = 'stageId', ...kinds] = CAUSES_BY_SYMPTOM[cause[0].kind] ?? [];
    const gravity = gravityOf(cause);
    const [first, ...others] = cause.filter(
      each =>
        each[place] === undefined ||
        ![...kinds, each.causedBy].some(
          kind => kind && (gravest.get(`${kind} ${place} ${each[place]}`) ?? -1) >= gravity
        )
    );
    return first ? [[first, ...others]] : [];
  });
}

/**
 * If two causes would move one setting in opposite directions, only the costlier stays. An error
 * always stays.
 */
function withoutOpposites(causes: readonly Cause[]): Cause[] {
  const directions = new Map<string, number>();
  const directionOf = ({ from, to }: ISettingChange): number =>
    Math.sign((sizeInBytes(to, 'b') ?? NaN) - (sizeInBytes(from, 'b') ?? 0));
  const overruled = causes
    .toSorted((a, b) => costOf(b) - costOf(a))
    .filter(([{ changes = [], severity }]) => {
      if (changes.some(change => directionOf(change) === -(directions.get(change.key) ?? NaN))) {
        return severity !== 'error';
      }
      changes.forEach(change => directions.set(change.key, directionOf(change)));
      return false;
    });
  return causes.filter(cause => !overruled.includes(cause));
}

/**
 * Scales the costs down to what is possible. Observations that together claim more than a stage
 * took share its time in proportion. Then all costs are scaled to fit the time of the whole work.
 */
function fittedCosts(
  observations: readonly IObservation[],
  { timeline }: IRuleInput
): Map<IObservation, number> {
  const msOf = (stage: StageAttempt): number => timeline.stageMs.get(stage) ?? 0;
  const claims = observations.map(({ lostMs = 0, stages = [] }) => {
    const whole = sum(stages, msOf);
    return stages.map(stage => ({ stage, ms: whole && (lostMs * msOf(stage)) / whole }));
  });
  const claimed = new Map(
    [...groupBy(claims.flat(), claim => claim.stage)].map(([stage, own]) => [
      stage,
      sum(own, claim => claim.ms)
    ])
  );
  const costs = observations.map(({ lostMs = 0, stages }, place) =>
    stages?.length
      ? sum(
          claims[place] ?? [],
          ({ stage, ms }) => ms && ms * Math.min(msOf(stage) / (claimed.get(stage) ?? ms), 1)
        )
      : lostMs
  );
  const { totalMs, parts } = timeline.time;
  const scale = Math.min((totalMs - parts.python) / (sum(costs, ms => ms) || 1), 1);
  return new Map(observations.map((each, place) => [each, scale * (costs[place] ?? 0)]));
}

function findingOf(cause: Cause, cost: number, input: IRuleInput): IFinding {
  const { kind, message, advice, changes, stageId, taskId, executorId, sqlId, costIs } = cause[0];
  // Round down, so that the costs cannot add up to more than the total time.
  const lostMs = Math.floor(cost + 1e-6);
  const isGrowing = cause.some(each => each.costIs === 'growing');
  const sentences = [
    message,
    cause.length > 1 && `The same cause shows ${formatCount(cause.length)} times.`,
    costIs &&
      lostMs >= MIN_WORDED_MS &&
      `${costIs === 'estimated' ? 'About ' : ''}${wholeSeconds(lostMs)} lost${isGrowing ? ' so far' : cause.length > 1 ? ' in all' : ''}.`
  ];
  const line = lineOfObservation(kind, cause[0], input);
  const [{ keyed }, query] = [cause[0], input.application.queries.get(sqlId ?? -1)];
  const keys = keyed && query && keySubjectOf(keyed, query, input.code);
  return {
    kind,
    severity: severityOf(cause, lostMs, input),
    message: sentences.filter(Boolean).join(' '),
    advice,
    ...(changes && { changes }),
    stageId,
    taskId,
    executorId,
    sqlId,
    lostMs: cause[0].lostMs === undefined ? undefined : lostMs,
    ...(line && { source: sourceOf(line.place) }),
    ...(line?.isAction && { isActionLine: true }),
    ...(line && input.runs && { place: line.place }),
    ...(keys && { keys })
  };
}
