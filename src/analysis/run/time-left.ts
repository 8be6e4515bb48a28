import type { IStageProgress } from './progress';
import { highest, median, sum } from '../statistics';

export interface ITimeLeft {
  ms: number;
  /** Whether some stages have not started. Their time is unknown, and comes on top of `ms`. */
  isLowerBound: boolean;
}

/** An estimate needs this many finished tasks. */
const MIN_FINISHED = 2;
/** Once a task has run for this many times the median, nobody can say when it will end. */
const OVERDUE_FACTOR = 3;
/**
 * With this many finished tasks for each running task, the stage's pace so far is a better guide
 * than the median task.
 */
const MANY_WAVES = 10;

/**
 * The time that the running stages still need. Undefined until enough of their tasks have finished.
 */
export function timeLeft(stages: readonly IStageProgress[], now: number): ITimeLeft | undefined {
  const running = stages.filter(stage => stage.running > 0);
  const estimates = running.map(stage => stageTimeLeft(stage, now));
  if (!running.length || estimates.includes(undefined)) {
    return undefined;
  }
  return {
    ms: highest(estimates, ms => ms ?? 0),
    isLowerBound: stages.some(stage => stage.running === 0 && stage.waiting > 0)
  };
}

function stageTimeLeft(stage: IStageProgress, now: number): number | undefined {
  const attempt = stage.attempts.at(-1);
  if (!attempt) {
    return undefined;
  }
  const queued = stage.waiting + stage.failed;
  const { firstTaskLaunchedTime = now, numCompleteTasks } = attempt.record;
  if (numCompleteTasks >= MANY_WAVES * stage.running && queued > stage.running) {
    return ((now - firstTaskLaunchedTime) / numCompleteTasks) * (queued + stage.running / 2);
  }
  const tasks = [...attempt.tasks];
  const finished = tasks.filter(task => task.status === 'SUCCESS');
  const usual = median(finished.map(task => task.duration));
  const ages = tasks.filter(task => task.status === 'RUNNING').map(task => now - task.launchTime);
  const isOverdue = ages.some(age => age > OVERDUE_FACTOR * usual && age - usual > 1000);
  if (finished.length < MIN_FINISHED || isOverdue) {
    return undefined;
  }
  const rests = ages.map(age => Math.max(usual - age, 0));
  const spread = (queued * usual + sum(rests, rest => rest)) / stage.running;
  return Math.max(spread, queued > 0 ? usual : 0, ...rests);
}
