import { answerOf, previewOf } from '../../analysis/keys/key-answer';
import type { IKeySubject } from '../../analysis/keys/key-subject';
import type { IKeysProbe, IKeysState } from '../../analysis/probes';
import type { GatewayClient } from '../../gateway/client';
import { problemOf } from '../../model/problems';
import { Probe } from './probe';

/** "Show keys". It first asks the kernel what it would run. No job runs until `start`. */
export class KeyCount extends Probe<IKeysState> implements IKeysProbe {
  constructor(
    private readonly _gateway: GatewayClient,
    private readonly _ids: [kernelId: string, sessionId: string],
    private readonly _subject: IKeySubject
  ) {
    super({ phase: 'preparing' });
    _gateway.previewKeys(..._ids, _subject.question).then(
      sources => this.change({ phase: 'ready', query: previewOf(_subject, sources) }),
      (error: unknown) => this.change({ phase: 'ready', problem: problemOf(error) })
    );
  }

  readonly start = (): void => {
    const started = (this._started = this._gateway.startKeys(...this._ids, this._subject.question));
    this.change({ phase: 'counting', problem: undefined, answer: undefined });
    this._awaitAnswer(started).catch((error: unknown) => {
      if (this._started === started) {
        this.stop();
        this.change({ problem: problemOf(error) });
      }
    });
  };

  readonly stop = (): void => {
    const started = this._started;
    this._started = undefined;
    if (started) {
      started.then(id => this._gateway.cancelKeys(...this._ids, id)).catch(() => undefined);
      this.change({ phase: 'ready' });
    }
  };

  private async _awaitAnswer(started: Promise<string>): Promise<void> {
    const id = await started;
    while (this._started === started) {
      const counts = await this._gateway.waitForKeys(...this._ids, id);
      if (counts && this._started === started) {
        this._started = undefined;
        this.change({ phase: 'answered', answer: answerOf(this._subject, counts) });
      }
    }
  }

  /** The id of the count that is running. */
  private _started: Promise<string> | undefined;
}
