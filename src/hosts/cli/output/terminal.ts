/** Standard output and standard error. */

import { once } from 'node:events';

import type { IReadProgress } from '../../../model/recording/reading';

const BATCH = 65_536;
const REDRAW_MS = 100;
const BAR_WIDTH = 30;
/**
 * Clears the line with spaces, since a notebook's output does not understand the code for erasing.
 */
const CLEAR_LINE = `\r${' '.repeat(BAR_WIDTH + 'Reading  100%'.length)}\r`;

/**
 * Replaces control characters, so that text from a log cannot move the cursor, set the window's
 * title or reverse the direction of the line.
 */
export function printable(line: string): string {
  return line.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, character =>
    /\s/.test(character) ? ' ' : '\ufffd'
  );
}

export async function print(pieces: Iterable<string>): Promise<void> {
  let batch = '';
  for (const piece of pieces) {
    batch += piece;
    if (batch.length >= BATCH) {
      if (!process.stdout.write(batch)) {
        await once(process.stdout, 'drain');
      }
      batch = '';
    }
  }
  process.stdout.write(batch);
}

/** Drawn only on a terminal, and only once reading has taken a moment. */
export class ProgressBar {
  readonly show = ({ done, total }: IReadProgress): void => {
    if (!process.stderr.isTTY || Date.now() < this._dueAt) {
      return;
    }
    this._dueAt = Date.now() + REDRAW_MS;
    this._isDrawn = true;
    const share = total ? done / total : 0;
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const text = total
      ? `Reading ${bar} ${Math.floor(share * 100)}%`
      : `Downloading ${(done / 1e6).toFixed(1)} MB`;
    process.stderr.write(CLEAR_LINE + text);
  };

  readonly clear = (): void => {
    if (this._isDrawn) {
      process.stderr.write(CLEAR_LINE);
    }
  };

  private _dueAt = Date.now() + REDRAW_MS;
  private _isDrawn = false;
}
