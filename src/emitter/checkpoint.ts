/** How far one destination has come in each stream. docs/emitter.md has the format. */

import { asNumber, asObject } from '../model/values/json';
import { InputError } from '../model/recording/reading';
import { readJson, replaceJson } from './files';

const FORMAT = 1;

/** All before it has been delivered. It counts lines, so it holds for a log that is packed or saved again. */
export interface IPosition {
  part: number;
  line: number;
  /** Of the last record, for the next that has none. */
  time: number;
}

export class Checkpoint {
  /** One that is damaged counts as none: all is sent again, and nothing lost. */
  constructor(private readonly _file: string) {
    const { format, sent, streams } = readJson(_file) ?? {};
    if ((asNumber(format) ?? 0) > FORMAT) {
      throw new InputError(`${_file} is of a later Sparkwatch. Upgrade, or give another --state.`);
    }
    this.sent = asNumber(sent) ?? 0;
    for (const [key, position] of Object.entries(asObject(streams))) {
      const [part = 0, line = 0, time = 0] = ['part', 'line', 'time'].map(name =>
        asNumber(asObject(position)[name])
      );
      this._positions.set(key, { part, line, time });
    }
  }

  sent: number;

  positionIn(key: string): IPosition | undefined {
    return this._positions.get(key);
  }

  advance(key: string, position: IPosition, sent: number): void {
    this._positions.set(key, position);
    this.sent += sent;
    this._isSaved = false;
  }

  save(): void {
    if (!this._isSaved) {
      const streams = Object.fromEntries(this._positions);
      replaceJson(this._file, { format: FORMAT, sent: this.sent, streams });
      this._isSaved = true;
    }
  }

  private readonly _positions = new Map<string, IPosition>();
  /** Its file also says that there is such a destination, which has yet to be sent anything. */
  private _isSaved = false;
}
