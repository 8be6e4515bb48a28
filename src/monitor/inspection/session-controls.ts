import type { IProfileProbe } from '../../analysis/probes';
import type { IProfileTarget } from '../../analysis/profile/profile';
import type { GatewayClient } from '../../gateway/client';
import type { ISessionFacts, Session } from '../../model/kernel/session';
import type { IFileStart, IThread } from '../../model/kernel/session-details';
import type { NotebookMonitor } from '../notebook-monitor';
import { readThreads, startProfile } from '../probes';
import type { LiveRecorder } from './live-recorder';

/** The host asks the person, calls `kill` if they agree, and tells them if that fails. */
export type KillAfterAsking = (
  what: 'stage' | 'task',
  id: number,
  kill: () => Promise<void>
) => Promise<void>;

/** What the inspector can ask of a session that is still running, each time on a person's click. */
export class SessionControls {
  constructor(
    private readonly _monitor: NotebookMonitor,
    private readonly _session: Session,
    private readonly _recorder: LiveRecorder,
    private readonly _killAfterAsking: KillAfterAsking
  ) {
    this.kind = _session.facts.kind;
    this._gateway = _monitor.host.gateway;
    this._ids = [_monitor.kernelId ?? '', _session.facts.id];
  }

  readonly kind: ISessionFacts['kind'];

  readonly kill = (what: 'stage' | 'task', id: number): void =>
    void this._killAfterAsking(what, id, () => this._gateway.kill(...this._ids, what, id));

  readonly readThreads = (executorId: string): Promise<IThread[]> =>
    readThreads(this._gateway, this._ids, executorId);

  readonly profile = (target: IProfileTarget): IProfileProbe =>
    startProfile(this._monitor, this._session, target);

  /** With no name, this reads the driver's log that the kernel keeps. */
  readonly readLog = (executorId: string, name?: string): Promise<string[]> =>
    name
      ? this._gateway.executorLog(...this._ids, executorId, name)
      : this._gateway.log(...this._ids);

  readonly readFirstPart = (path: string): Promise<IFileStart> =>
    this._gateway.firstPart(...this._ids, path);

  /** Say which stage is on the screen, so that its tasks are read first. */
  readonly showStage = (stageId: number | undefined): void => {
    this._recorder.shownStageId = stageId;
  };

  private readonly _gateway: GatewayClient;
  private readonly _ids: [kernelId: string, sessionId: string];
}
