import type { IStageProgress } from './progress';
import { highest, median, sum } from '../statistics';

export interface ITimeLeft {
  ms: number;
  /** Stages that have not started come on top: nothing is known of how long they take. */
  isLowerBound: boolean;
}

const LEAST_FINISHED = 2;
/** A task this many times as old as the median will end when it likes. */
const OVERDUE_FACTOR = 3;
/** With this many tasks done for each that runs, the stage's own pace is the better guide. */
const MANY_WAVES = 10;

/** The time that the running stages still need, once their finished tasks give a basis. */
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
  if (finished.length < LEAST_FINISHED || isOverdue) {
    return undefined;
  }
  const rests = ages.map(age => Math.max(usual - age, 0));
  const spread = (queued * usual + sum(rests, rest => rest)) / stage.running;
  return Math.max(spread, queued > 0 ? usual : 0, ...rests);
}
