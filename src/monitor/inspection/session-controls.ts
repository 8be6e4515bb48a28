import type { GatewayClient } from '../../gateway/client';
import type { ISessionFacts } from '../../model/kernel/session';
import type { IFileStart, IThread } from '../../model/kernel/session-details';
import { asList, asObject, asObjects, asText } from '../../model/values/json';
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
    private readonly _gateway: GatewayClient,
    kernelId: string,
    facts: ISessionFacts,
    private readonly _recorder: LiveRecorder,
    private readonly _killAfterAsking: KillAfterAsking
  ) {
    this.kind = facts.kind;
    this._ids = [kernelId, facts.id];
  }

  readonly kind: ISessionFacts['kind'];

  readonly kill = (what: 'stage' | 'task', id: number): void =>
    void this._killAfterAsking(what, id, () => this._gateway.kill(...this._ids, what, id));

  readonly readThreads = async (executorId: string): Promise<IThread[]> => {
    const { bodies } = await this._gateway.read(...this._ids, [`executors/${executorId}/threads`]);
    return asObjects(bodies[0]).map(row => ({
      name: asText(row.threadName) ?? '',
      state: asText(row.threadState) ?? '',
      frames: asList(asObject(row.stackTrace).elems).map(frame => String(frame).trim())
    }));
  };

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

  private readonly _ids: [kernelId: string, sessionId: string];
}
