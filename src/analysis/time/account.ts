/** Builds the time account of some work, by assigning each moment to exactly one part. */

import type { StageAttempt } from '../../model/application/stage-attempt';
import { COLUMN } from '../../model/application/task-table';
import {
  type IDriverSpan,
  type ITimeAccount,
  partsFrom,
  TIME_PARTS,
  type TimePart
} from '../../model/time-account';
import { highest, sum } from '../statistics';
import { actionsOf, type IAction, type IWork } from './actions';
import { lengthOf, merged, type Span, spansOf, split } from './spans';

export interface IAccountedWork extends IWork {
  attempts: readonly StageAttempt[];
  /** What the cells' threads did. Only a notebook knows it. */
  driver?: readonly IDriverSpan[];
}

export interface ITimeline {
  time: ITimeAccount;
  actions: IAction[];
  /** The stretches of time that were assigned to each part. */
  spans: Record<TimePart, Span[]>;
  /**
   * Each stage's share of the `tasks` part. Stages that ran side by side divide the time in
   * proportion to the cores that they used.
   */
  stageMs: Map<StageAttempt, number>;
}

/** The title of a query whose rows go to Python. */
const COLLECTING = /^(?:collect|toPandas|toArrow)\w* at (?!\S+\.scala)/;

/** The calls that take a query's rows partition by partition. */
export const ITERATOR_CALLS = /^(?:toLocalIterator|pandas\.iter(?:rows|tuples))$/;

const TASK_SPANS_CACHE = new WeakMap<
  StageAttempt,
  { record: unknown; size: number; spans: Span[] }
>();

export function timelineOf(work: IAccountedWork): ITimeline {
  const { jobs, attempts, driver = [], now } = work;
  const [start, end] = [Math.round(work.start), Math.round(now)];
  const actions = actionsOf(work);
  const queries = actions.filter(action => action.queries.length > 0);
  const ofDriver = (part: TimePart): Span[] => spansOf(driver.filter(span => span.part === part));
  const stages = attempts.map(attempt => ({ attempt, spans: taskSpansOf(attempt, now) }));
  // If several of these claims cover a moment, the first one gets it.
  const claims: [TimePart, Span[]][] = [
    ['tasks', stages.flatMap(stage => stage.spans)],
    ['waiting', jobs.map(job => [job.submissionTime ?? now, job.completionTime ?? now])],
    ['commit', queries.map(action => [action.writtenAt ?? action.end, action.end])],
    ['python', ofDriver('python')],
    ['startup', ofDriver('startup')],
    ['transfer', collectTransferSpans(queries, driver)],
    // An iterator moves its rows between the jobs of its query.
    [
      'transfer',
      spansOf(
        driver.filter(span => span.part === 'transfer' && ITERATOR_CALLS.test(span.call ?? ''))
      )
    ],
    ['planning', spansOf(queries)],
    ['transfer', ofDriver('transfer')],
    ['planning', ofDriver('planning')],
    ['other', [[start, end]]]
  ];
  const spans = Object.fromEntries(
    TIME_PARTS.map(part => [part, [] as Span[]])
  ) as ITimeline['spans'];
  let left = merged([[start, end]]);
  for (const [part, claimed] of claims) {
    const whole = claimed.map(([from, to]): Span => [Math.round(from), Math.round(to)]);
    const { within, outside } = split(left, merged(whole));
    [spans[part], left] = [merged([...spans[part], ...within]), outside];
  }
  const time = {
    totalMs: Math.max(end - start, 0),
    parts: partsFrom(part => lengthOf(spans[part]))
  };
  return { time, actions, spans, stageMs: shareAmong(stages, [start, end]) };
}

export function addAccounts(accounts: readonly ITimeAccount[]): ITimeAccount {
  return {
    totalMs: sum(accounts, each => each.totalMs),
    parts: partsFrom(part => sum(accounts, each => each.parts[part]))
  };
}

/**
 * The time after the last job of a `collect`, in which the JVM decodes the rows and sends them to
 * Python.
 */
function collectTransferSpans(queries: readonly IAction[], driver: readonly IDriverSpan[]): Span[] {
  const calls = driver.filter(span => span.route);
  return queries.flatMap(({ jobs, title, end }, place): Span[] => {
    const lastJobEnd = highest(jobs, job => job.completionTime ?? end);
    const call = calls.find(({ from, to }) => from <= lastJobEnd && lastJobEnd < to);
    // Through Spark Connect, the call goes on waiting for rows after the query has ended.
    const isLastOfCall = call && (queries[place + 1]?.start ?? Infinity) >= call.to;
    const isCollected = jobs.length > 0 && (call ?? COLLECTING.test(title));
    return isCollected ? [[lastJobEnd, isLastOfCall ? Math.max(end, call.to) : end]] : [];
  });
}

/**
 * When a stage had tasks running. If some tasks are not known, it is the whole time from the first
 * task to the stage's end.
 */
function taskSpansOf(attempt: StageAttempt, now: number): Span[] {
  const { record, tasks, hasEveryTask, hasEnded } = attempt;
  const end = record.completionTime ?? now;
  if (!hasEveryTask || tasks.size === 0) {
    return [[record.firstTaskLaunchedTime ?? end, end]];
  }
  const known = TASK_SPANS_CACHE.get(attempt);
  if (hasEnded && known?.record === record && known.size === tasks.size) {
    return known.spans;
  }
  // Tasks are nearly in order of launch, so most of them only extend the last span.
  const runs: [number, number][] = [];
  for (let row = 0; row < tasks.size; row++) {
    const from = tasks.value(row, COLUMN.launchTime);
    const ms = tasks.status(row) === 'RUNNING' ? Infinity : tasks.value(row, COLUMN.duration);
    const [to, last] = [Math.min(from + ms, end), runs.at(-1)];
    if (last && last[0] <= from && from <= last[1]) {
      last[1] = Math.max(last[1], to);
    } else {
      runs.push([from, to]);
    }
  }
  const spans = merged(runs);
  TASK_SPANS_CACHE.set(attempt, { record, size: tasks.size, spans });
  return spans;
}

function shareAmong(
  stages: readonly { attempt: StageAttempt; spans: Span[] }[],
  whole: Span
): Map<StageAttempt, number> {
  const changes = stages.flatMap(({ attempt, spans }) => {
    const cores = Math.max(
      attempt.record.executorRunTime / (lengthOf(spans) || 1),
      attempt.running,
      1
    );
    return split(merged(spans), [whole]).within.flatMap(([from, to]) => [
      { time: from, attempt, cores },
      { time: to, attempt, cores: -cores }
    ]);
  });
  const shares = new Map<StageAttempt, number>();
  // `earned` is the wall-clock time that one core has been credited so far. A stage's share is its
  // cores times the growth of `earned` while it ran.
  let [last, busy, earned] = [0, 0, 0];
  for (const { time, attempt, cores } of changes.sort((a, b) => a.time - b.time)) {
    earned += busy > 0.5 ? (time - last) / busy : 0;
    [last, busy] = [time, busy + cores];
    shares.set(attempt, (shares.get(attempt) ?? 0) - cores * earned);
  }
  return shares;
}
