/** Turns the text of a log's parts into events. */

import { asObject, type Json } from '../../model/values/json';
import { InputError } from '../../model/recording/reading';
import { join, viewOf } from './byte-reader';
import { LONGEST_LINE } from './limits';
import { TaskEvent } from './task-event';
import { TaskMatcher } from './task-matcher';

/** Either may throw for an event that makes no sense, which then counts as damaged. */
export interface IEventListener {
  onEvent(event: Json): void;
  onTask(event: TaskEvent): void;
}

export const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

export class EventReader {
  constructor(private readonly _listener: IEventListener) {}

  events = 0;
  damagedLines = 0;
  /** Before Spark 3.0 a log was in the platform's encoding, which it does not name. */
  hasLostCharacters = false;
  /** Within its part, counted from 1. */
  firstDamagedLine: number | undefined;

  /** `lineEnd` is the byte that ends a line of this part. */
  beginPart(lineEnd: number): void {
    this._lineEnd = lineEnd;
    this._line = 0;
    this.firstDamagedLine = undefined;
  }

  write(chunk: Uint8Array): void {
    const first = this._heldLength ? chunk.indexOf(this._lineEnd) + 1 : 0;
    if (first > 0) {
      this._hold(chunk.subarray(0, first));
      this._readLines(this._takeHeld(), 0);
    }
    this._hold(chunk.subarray(this._heldLength ? 0 : this._readLines(chunk, first)));
  }

  /** Returns whether the part ends with a whole line. */
  endPart(): boolean {
    return this._parse(this._takeHeld());
  }

  /** Returns where the unfinished line begins. */
  private _readLines(bytes: Uint8Array, start: number): number {
    const { _matcher: matcher, _lineEnd: lineEnd } = this;
    const view = viewOf(bytes);
    for (let at = start; ; this._line++) {
      let end = matcher.match(bytes, view, at);
      if (end >= 0 && bytes[end] === CARRIAGE_RETURN && lineEnd === LINE_FEED) {
        end++;
      }
      if (end >= 0 && bytes[end] === lineEnd) {
        this._listener.onTask(matcher.event);
        this.events++;
      } else if ((end = bytes.indexOf(lineEnd, at)) < 0) {
        return at;
      } else if (!this._parse(bytes.subarray(at, end))) {
        this.damagedLines++;
        this.firstDamagedLine ??= this._line + 1;
      }
      at = end + 1;
    }
  }

  /** Returns whether the line is an event, or blank. */
  private _parse(bytes: Uint8Array): boolean {
    requireShort(bytes.length);
    const line = this._decoder.decode(bytes).trim();
    try {
      const event = line ? asObject(JSON.parse(line)) : undefined;
      if (event?.Event === 'SparkListenerTaskStart' || event?.Event === 'SparkListenerTaskEnd') {
        this._listener.onTask(this._task.read(event));
        this._matcher.learn(line, event);
      } else if (typeof event?.Event === 'string') {
        this._listener.onEvent(event);
      } else {
        return !event;
      }
      this.events++;
      this.hasLostCharacters ||= line.includes('\ufffd') && !isUtf8(bytes);
      return true;
    } catch (error) {
      if (error instanceof InputError) {
        throw error;
      }
      return false;
    }
  }

  private _hold(bytes: Uint8Array): void {
    if (bytes.length) {
      requireShort((this._heldLength += bytes.length) - 1);
      this._held.push(new Uint8Array(bytes));
    }
  }

  private _takeHeld(): Uint8Array {
    this._heldLength = 0;
    return join(this._held.splice(0));
  }

  private readonly _matcher = new TaskMatcher();
  private readonly _task = new TaskEvent();
  private readonly _decoder = new TextDecoder();
  private readonly _held: Uint8Array[] = [];
  private _heldLength = 0;
  private _lineEnd = LINE_FEED;
  private _line = 0;
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

function requireShort(length: number): void {
  if (length > LONGEST_LINE) {
    throw new InputError(`The log has a line of more than ${LONGEST_LINE / 1e6} MB.`);
  }
}
