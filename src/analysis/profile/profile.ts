/** Turns thread dumps into a profile of a stage's tasks: a sentence, and the boxes of a flame graph. */

import type { Application } from '../../model/application/application';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { IThread } from '../../model/kernel/session-details';
import { formatShare, plural } from '../format';
import type { CodeMap } from '../lines/code-map';
import { fragmentOf } from '../plan/fragments';
import { PYTHON } from '../plan/operators';
import { nameOfPython } from '../plan/wording';
import { groupBy, sumKeepingRounder } from '../statistics';
import { ACTIVITIES, type Activity, activityOf, isWait } from './activities';

export interface IProfileTarget {
  stageId: number;
  /** With none, all of the stage's running tasks are sampled. */
  taskId?: number;
}

/** One look at one task. */
export interface ISample {
  activity: Activity;
  /** Innermost first. */
  frames: string[];
}

export interface IFlameBox {
  name: string;
  /** 0 for the top row. */
  depth: number;
  /** Shares of all the samples. */
  from: number;
  to: number;
  kind: 'computing' | 'Python' | 'waiting';
  tip: string;
}

const TASK_THREAD = /in stage (\d+)\.\d+ \(TID (\d+)\)/;
/** Before Spark 4, a thread that waits for work still has the name of its last task. */
const AWAITS_WORK = 'ThreadPoolExecutor.getTask';
/** Before Spark 4, the steps ahead of a Python function run on such a thread, and not on the task's. */
const FEEDING_THREAD = /^stdout writer for /;
/** Java puts a module or a class loader before each frame, and Spark the frame's locks after it. */
const LOADER = /^[^(]*?\/(?=[a-z]+\.)/;
const LOCKS = /(?:\n| => )[^]*/;
/** Every task has these frames, or they only pass rows along. */
const SCAFFOLDING =
  /^(?:java\.lang\.Thread|java\.util\.concurrent\.ThreadPool|scala\.|org\.apache\.spark\.(?:executor\.|scheduler\.|TaskContext|rdd\.(?:RDD|MapPartitionsRDD)\b|util\.\w*Utils|InterruptibleIterator|sql\.execution\.(?:BufferedRowIterator|WholeStageCodegen|SparkPlan)))|\$\$Lambda/;
const MAX_DEPTH = 14;
const LEAST_NAMED_SHARE = 0.1;

/** The samples that one dump of an executor's threads has of the target. */
export function samplesIn(threads: readonly IThread[], target: IProfileTarget): ISample[] {
  const sampleOf = ({ frames }: IThread): ISample => {
    const plain = frames.map(frame => frame.replace(LOADER, '').replace(LOCKS, ''));
    return { activity: activityOf(plain), frames: plain };
  };
  const ofTasks = threads.filter(
    ({ name, frames }) =>
      TASK_THREAD.test(name) && !frames.some(frame => frame.includes(AWAITS_WORK))
  );
  const own = ofTasks.filter(({ name }) => {
    const [, stageId, taskId] = TASK_THREAD.exec(name) ?? [];
    return (
      Number(stageId) === target.stageId && Number(taskId) === (target.taskId ?? Number(taskId))
    );
  });
  // Such a thread does not name its task, so it counts only if no other task runs on the executor.
  const feeding = (own.length === ofTasks.length ? threads : [])
    .filter(({ name }) => FEEDING_THREAD.test(name))
    .map(sampleOf)
    .filter(({ activity }) => activity !== 'python' && !isWait(activity));
  return own
    .map(sampleOf)
    .map(sample => (sample.activity === 'python' ? (feeding.pop() ?? sample) : sample));
}

/** Such as "in your Python function tidy". */
export function pythonWordsFor(
  application: Application,
  stage: StageAttempt,
  code: CodeMap
): string {
  const operators =
    fragmentOf(application, stage)?.operators.filter(each => PYTHON.test(each.name)) ?? [];
  const [name] = code.rddStepsOf(stage).function?.words ?? [];
  if (operators.length > 0) {
    return `in ${nameOfPython(operators).replace(/^the Python/, 'your Python')}`;
  }
  return name && name !== 'lambda' ? `${ACTIVITIES.python} ${name}` : ACTIVITIES.python;
}

/** Such as "70% in a regular expression, and 20% reading Parquet or ORC." */
export function describeSamples(samples: readonly ISample[], pythonWords: string): string {
  const round = sumKeepingRounder();
  const shares = byActivity(samples)
    .filter(
      ([, own], place) =>
        place === 0 || (place < 3 && own.length >= LEAST_NAMED_SHARE * samples.length)
    )
    .map(
      ([activity, own]) =>
        `${round((100 * own.length) / samples.length)}% ${wordsFor(activity, pythonWords)}`
    );
  return `${shares.join(', ').replace(/, (?=\d+%[^%]*$)/, ', and ')}.`;
}

/** The top row has the activities. Below each are its frames, each caller above what it calls. */
export function flameOf(samples: readonly ISample[], pythonWords: string): IFlameBox[] {
  const boxes: IFlameBox[] = [];
  const place = (
    name: string,
    stacks: string[][],
    depth: number,
    start: number,
    kind: IFlameBox['kind']
  ): void => {
    const [from, share] = [start / samples.length, stacks.length / samples.length];
    boxes.push({
      name,
      depth,
      from,
      to: from + share,
      kind,
      tip: `${name}: ${formatShare(share)}, ${plural(stacks.length, 'sample')}`
    });
    let next = start;
    for (const [callee, own] of largestFirst(groupBy(stacks, stack => stack[depth]))) {
      if (callee) {
        place(callee, own, depth + 1, next, kind);
        next += own.length;
      }
    }
  };
  let start = 0;
  for (const [activity, own] of byActivity(samples)) {
    const kind = activity === 'python' ? 'Python' : isWait(activity) ? 'waiting' : 'computing';
    place(wordsFor(activity, pythonWords), own.map(shortStackOf), 0, start, kind);
    start += own.length;
  }
  return boxes;
}

function wordsFor(activity: Activity, pythonWords: string): string {
  return activity === 'python' ? pythonWords : ACTIVITIES[activity];
}

function byActivity(samples: readonly ISample[]): [Activity, ISample[]][] {
  return largestFirst(groupBy(samples, sample => sample.activity));
}

function largestFirst<Key, Item>(groups: Map<Key, Item[]>): [Key, Item[]][] {
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}

/** Outermost first, as `Class.method`. Calls within one class count as its first. */
function shortStackOf({ frames }: ISample): string[] {
  const calls = frames
    .filter(frame => !SCAFFOLDING.test(frame))
    .map(frame => {
      const [owner = '', method = ''] = frame.replace(/\(.*/, '').split('.').slice(-2);
      const name = owner.startsWith('GeneratedClass')
        ? 'compiled query'
        : owner.replace(/\$.*/, '');
      return { name, method: method.replace(/^\$anonfun\$|(?:_\d+)?\$.*/g, '') };
    })
    .reverse()
    .filter(({ name }, place, all) => name !== all[place - 1]?.name)
    .map(({ name, method }) => (name === 'compiled query' ? name : `${name}.${method}`));
  return [...new Set(calls)].slice(0, MAX_DEPTH);
}
