import { CodeMap } from '../../analysis/lines/code-map';
import { fragmentOf } from '../../analysis/plan/fragments';
import { PYTHON } from '../../analysis/plan/operators';
import type { IProfileProbe, IProfileState } from '../../analysis/probes';
import { type IProfileTarget, pythonWordsFor, samplesIn } from '../../analysis/profile/profile';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { IRunWithJobs } from '../../model/kernel/run';
import type { Session } from '../../model/kernel/session';
import type { IThread } from '../../model/kernel/session-details';
import { problemOf } from '../../model/problems';
import { Probe } from './probe';

const SAMPLING_MS = 10_000;
/**
 * The JVM stands still for most of a dump, so the pause is many times as long as the last one took.
 * It has a limit because a slow network also makes a dump look long.
 */
const PAUSE = { leastMs: 200, mostMs: 1500, perDump: 12 };
const MAX_EXECUTORS = 4;

/** "Profile": samples the threads of a stage's tasks, for a bounded time from each `start`. */
export class TaskProfile extends Probe<IProfileState> implements IProfileProbe {
  constructor(
    private readonly _session: Session,
    private readonly _readThreads: (executorId: string) => Promise<IThread[]>,
    private readonly _runs: () => IRunWithJobs[],
    target: IProfileTarget
  ) {
    super({ target, isSampling: false, samples: [], pythonWords: '', hasUdfProfiler: false });
  }

  readonly start = (): void => {
    const turn = ++this._turn;
    this.change({ isSampling: true, problem: undefined });
    this._sample(turn).then(
      () => turn === this._turn && this.stop(),
      (error: unknown) =>
        turn === this._turn && this.change({ isSampling: false, problem: problemOf(error) })
    );
  };

  readonly stop = (): void => {
    this._turn++;
    this.change({ isSampling: false });
  };

  private async _sample(turn: number): Promise<void> {
    const { application, facts } = this._session;
    const { target } = this.state;
    const end = Date.now() + SAMPLING_MS;
    while (turn === this._turn && Date.now() < end) {
      const stage = application.attempts(target.stageId).at(-1);
      const executors = stage ? this._executorsOf(stage) : [];
      if (!stage || executors.length === 0) {
        return;
      }
      const askedAt = Date.now();
      const dumps = await Promise.all(executors.map(this._readThreads));
      const wantedMs = PAUSE.perDump * (Date.now() - askedAt);
      const pauseMs = Math.min(Math.max(wantedMs, PAUSE.leastMs), PAUSE.mostMs);
      const hasUdf = fragmentOf(application, stage)?.operators.some(each => PYTHON.test(each.name));
      this.change({
        samples: [...this.state.samples, ...dumps.flatMap(threads => samplesIn(threads, target))],
        pythonWords: pythonWordsFor(application, stage, new CodeMap(application, this._runs())),
        hasUdfProfiler: !!hasUdf && parseInt(facts.version ?? '') >= 4
      });
      await new Promise<void>(resolve => setTimeout(resolve, Math.min(pauseMs, end - Date.now())));
    }
  }

  /** Empty once the target has ended. */
  private _executorsOf({ record, tasks }: StageAttempt): string[] {
    const { taskId } = this.state.target;
    const running = [...tasks].filter(
      task => task.status === 'RUNNING' && task.taskId === (taskId ?? task.taskId)
    );
    // Of a large stage, the running tasks may not be known.
    const ids =
      running.length > 0 || taskId !== undefined
        ? running.map(task => task.executorId)
        : this._session.application.workers
            .toSorted((a, b) => b.activeTasks - a.activeTasks)
            .map(each => each.id);
    return record.status === 'ACTIVE' && !this._session.isOver
      ? [...new Set(ids)].slice(0, MAX_EXECUTORS)
      : [];
  }

  private _turn = 0;
}
