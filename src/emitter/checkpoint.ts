/** Records how much of each stream one destination has received. docs/emitter.md has the format. */

import { asNumber, asObject } from '../model/values/json';
import { InputError } from '../model/recording/reading';
import { readJson, replaceJson } from './files';

const FORMAT = 1;

/**
 * Everything before this position has been delivered. It counts lines and not bytes, so it stays
 * valid if the log is compressed or saved again.
 */
export interface IPosition {
  part: number;
  line: number;
  /** The time of the last record, which the next record inherits if it has no time of its own. */
  time: number;
}

export class Checkpoint {
  /** A damaged file counts as no checkpoint. Everything is then sent again, so nothing is lost. */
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
  /**
   * Starts as false so that the file is written at once. The file shows that the destination
   * exists, even before anything has been sent to it.
   */
  private _isSaved = false;
}
