import {
  type IApplicationSummary,
  summarizeApplication
} from '../../analysis/application/application-summary';
import type { IThresholds } from '../../analysis/findings/thresholds';
import type { IRunSummary } from '../../analysis/run/run-summary';
import { SessionApi } from '../../gateway/session-api';
import type { Session } from '../../model/kernel/session';
import type { IRecording } from '../../model/recording/recording';
import type { NotebookMonitor } from '../notebook-monitor';
import { addWhatTheKernelKnows, jobsOfRun } from './kernel-knowledge';
import { LiveRecorder } from './live-recorder';
import { type KillAfterAsking, SessionControls } from './session-controls';

const PAUSE_MS = 1000;
const CATCHING_UP_MS = 50;
/** While jobs run, the pause is this many times as long as the read, so the page stays responsive. */
const PAUSE_PER_READ = 4;

/** All inspectors of a session share a recorder, so that each task is read once. */
const recorders = new WeakMap<Session, LiveRecorder>();

export interface ILiveInspection {
  recording: IRecording;
  summary: IApplicationSummary;
  thresholds: IThresholds;
  /** Undefined once the session has ended. */
  session: SessionControls | undefined;
  /** How long to wait before reading again. */
  pauseMs: number;
}

/** Reads what one open inspector shows of a notebook's session. */
export class InspectionReader {
  constructor(
    private readonly _monitor: NotebookMonitor,
    private readonly _session: Session,
    /** The cell whose run to show. With no cell, the whole application is shown. */
    private readonly _cellId: string | undefined,
    killAfterAsking: KillAfterAsking
  ) {
    const { gateway } = _monitor.host;
    const kernelId = _monitor.kernelId ?? '';
    this._recorder =
      recorders.get(_session) ??
      new LiveRecorder(new SessionApi(gateway, kernelId, _session), _session);
    recorders.set(_session, this._recorder);
    this._controls = new SessionControls(_monitor, _session, this._recorder, killAfterAsking);
  }

  /**
   * While the poller has seen no change, this asks Spark nothing and gives the same object again.
   */
  readonly read = async (): Promise<ILiveInspection> => {
    const session = this._session;
    const run = this._cellId === undefined ? undefined : this._monitor.runOf(this._cellId);
    const isWorking = session.application.runningJobs.length > 0 && (run?.isActive ?? true);
    const inputs = this._inputs(run);
    const last = this._lastComplete;
    if (last && !isWorking && inputs.every((each, index) => each === last.inputs[index])) {
      return last.inspection;
    }
    const startedAt = performance.now();
    const { recording, isBehind } = await this._recorder.read(run && jobsOfRun(run, session));
    const { activity, history } = this._monitor;
    if (activity) {
      const labelOf = (cellId: string): string => history.labelOf(cellId);
      const kernel = { activity, session, now: this._monitor.now(), labelOf };
      addWhatTheKernelKnows(recording, kernel, run?.run);
    }
    const thresholds = this._monitor.host.settings.values;
    const inspection = {
      recording,
      summary: summarizeApplication(recording, thresholds),
      thresholds,
      session: session.isOver ? undefined : this._controls,
      pauseMs: pauseAfter(performance.now() - startedAt, isWorking, isBehind)
    };
    const isComplete = !isBehind && (session.isOver || recording.problems.length === 0);
    this._lastComplete = isComplete ? { inputs, inspection } : undefined;
    return inspection;
  };

  /** Everything that an inspection depends on, as values that can be compared with `===`. */
  private _inputs(run: IRunSummary | undefined): unknown[] {
    const { application, isOver, problem } = this._session;
    return [
      run ?? application.revision,
      run ? undefined : this._monitor.activity?.runs,
      application.executors?.map(each => `${each.isActive} ${each.memoryUsed}`).join(),
      isOver,
      problem?.cause,
      this._monitor.host.settings.values
    ];
  }

  private readonly _recorder: LiveRecorder;
  private readonly _controls: SessionControls;
  private _lastComplete: { inputs: unknown[]; inspection: ILiveInspection } | undefined;
}

function pauseAfter(readMs: number, isWorking: boolean, isBehind: boolean): number {
  if (isWorking) {
    return Math.max(PAUSE_PER_READ * readMs, PAUSE_MS);
  }
  return isBehind ? Math.max(CATCHING_UP_MS, readMs) : PAUSE_MS;
}
