import type { GatewayClient } from '../../gateway/client';
import { CellNames } from '../../analysis/lines/cell-names';
import { diagnosisOf, type IFiles } from './diagnosis';
import { KernelReader } from './kernel-reader';
import type { IOutlet, ToEngine } from './messages';
import { RunFrames } from './run-frames';
import { describeSession } from './session-text';

export interface ISurroundings extends IOutlet {
  gateway: GatewayClient;
  files: IFiles;
}

/** Does what the kernel's messages ask. */
export class Engine {
  constructor(private readonly _around: ISurroundings) {
    this._reader = new KernelReader(_around.gateway, {
      changed: () => this._frames.drawSoon(),
      showsJobs: cellId => this._frames.showsStages(cellId)
    });
    this._frames = new RunFrames(this._reader, this._names, _around);
  }

  /** Never fails, and answers every question. */
  async receive(message: ToEngine): Promise<void> {
    const value = await this._handle(message).catch(this._around.reportFault);
    if ('id' in message) {
      this._around.send({ kind: 'answer', id: message.id, value: value ?? null });
    }
  }

  private async _handle(message: ToEngine): Promise<unknown> {
    if ('counts' in message) {
      this._names.learn(message.counts);
    }
    switch (message.kind) {
      case 'follow':
        return this._frames.follow(message.runId, message);
      case 'end':
        return this._reader.noteEnd(message.runId);
      case 'finish':
        await this._frames.finish(message.runId, message.limitMs);
        return true;
      case 'forget':
        return this._frames.forget(message.runId);
      case 'status':
        return describeSession(this._reader, message.sessionId);
      case 'diagnose':
        return diagnosisOf(this._reader, message.runId, this._names, this._around.files);
    }
  }

  private readonly _names = new CellNames();
  private readonly _reader: KernelReader;
  private readonly _frames: RunFrames;
}
