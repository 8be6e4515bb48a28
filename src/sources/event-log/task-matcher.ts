/**
 * Reads task events without parsing them. They are nearly all of a log, and nearly all alike.
 *
 * From a line that was parsed it learns three kinds of shape: the head, each accumulator, and the
 * tail with the metrics. A later line that is made of known shapes, byte for byte, is valid JSON
 * with the same structure, and only its numbers need reading. Any other line is parsed, so the
 * result is the same with or without this.
 */

import { asObject, asObjects, type Json } from '../../model/values/json';
import { Shape, TEXT, UNUSED } from './shape';
import { FIRST_FACT, isSqlMetric, isUsersOwn, TaskEvent, VALUE_COUNT } from './task-event';

interface IKnown {
  shape: Shape;
  /** What the event has where the shape has no gap. */
  constants: Float64Array;
}

interface IHead extends IKnown {
  isEnd: boolean;
  locality: string;
  tails: ITail[];
  /** The accumulators that have followed it, the likeliest first. */
  next: IItem[];
}

interface ITail extends IKnown {
  key: string;
  /** For each number in the text, whether it has ever been other than 0. */
  varies: boolean[];
}

interface IItem {
  shape: Shape;
  isSql: boolean;
  next: IItem[];
}

const LIST_OPENING = '"Accumulables":[';
/** A number, or one of the two texts that differ from executor to executor. */
const GAP = /(?<=":)-?\d+(?=[,}])|(?<="(?:Executor ID|Host)":")[^"\\]*(?=")/g;
const ITEM_GAP = /(?<="(?:ID|Update|Value)":"?)-?\d+(?="?[,}])/g;
/** A number that is put in a gap and then looked for in the event, to learn what the gap holds. */
const MARKER = 987_654_321_000;
/** The shapes are tried one after another, so their number is bounded. */
const MAX_CHOICES = 48;
const MAX_ITEMS = 5000;
const LONGEST_LESSON = 200_000;
const [COMMA, LIST_END] = [0x2c, 0x5d];

export class TaskMatcher {
  /** As the last successful `match` left it. */
  readonly event = new TaskEvent();

  /** Returns where the event ends, or -1. */
  match(bytes: Uint8Array, view: DataView, start: number): number {
    const { event, _heads: heads, _texts: texts } = this;
    const { values } = event;
    for (let place = 0; place < heads.length; place++) {
      const head = heads[place] as IHead;
      const at = head.shape.match(bytes, view, start, values, texts);
      if (at >= 0) {
        event.isEnd = head.isEnd;
        event.locality = head.locality;
        event.executorId = this._text(bytes, texts[0] ?? 0, texts[1] ?? 0);
        event.host = this._text(bytes, texts[2] ?? 0, texts[3] ?? 0);
        fill(values, head.constants);
        return this._matchRest(bytes, view, at, head);
      }
    }
    return -1;
  }

  /** `line` is the text of `json`, which is a task's start or end. */
  learn(line: string, json: Json): void {
    const items = asObjects(asObject(json['Task Info']).Accumulables);
    const texts = items.map(item => JSON.stringify(item));
    const listed = line.indexOf(LIST_OPENING) + LIST_OPENING.length;
    const list = `${texts.join()}]`;
    const isPlain = (item: Json): boolean => !isUsersOwn(item) && typeof item.Update !== 'object';
    const isUsual =
      !/"Updated Blocks":\[\{/.test(line) && line.length < LONGEST_LESSON && items.every(isPlain);
    if (!isUsual || !line.startsWith(list, listed) || this._example.read(json).failure) {
      return;
    }
    const head = this._learnEnds(line.slice(0, listed), line.slice(listed + list.length - 1));
    let before: { next: IItem[] } | undefined = head;
    items.forEach((json, place) => {
      const item = this._learnItem(texts[place] ?? '', json);
      if (item && before && !before.next.includes(item)) {
        before.next = [item, ...before.next].slice(0, MAX_CHOICES);
      }
      before = item;
    });
  }

  private _matchRest(bytes: Uint8Array, view: DataView, start: number, head: IHead): number {
    const { event, _texts: texts, _item: read } = this;
    let choices = head.next;
    let at = start;
    event.sqlCount = 0;
    while (bytes[at] !== LIST_END) {
      if (at > start && bytes[at++] !== COMMA) {
        return -1;
      }
      let place = 0;
      let end = -1;
      while (
        place < choices.length &&
        (end = (choices[place] as IItem).shape.match(bytes, view, at, read, texts)) < 0
      ) {
        place++;
      }
      const item = choices[place];
      if (!item) {
        return -1;
      }
      promote(choices, place);
      if (item.isSql) {
        event.sqlUpdates[event.sqlCount++] = read[0] ?? 0;
        event.sqlUpdates[event.sqlCount++] = read[1] ?? 0;
      }
      choices = item.next;
      at = end;
    }
    for (const tail of head.tails) {
      // Nothing reads the metrics of a start.
      for (let place = 0; head.isEnd && place < FIRST_FACT; place++) {
        event.values[place] = 0;
      }
      const end = tail.shape.match(bytes, view, at, event.values, texts);
      if (end >= 0) {
        fill(event.values, tail.constants);
        return end;
      }
    }
    return -1;
  }

  /** Where each gap's number goes is found by reading the event with markers in the gaps. */
  private _learnEnds(headText: string, tailText: string): IHead | undefined {
    const [headParts, tailParts] = [headText.split(GAP), tailText.split(GAP)];
    const [key, tailKey] = [headParts.join('\n'), tailParts.join('\n')];
    let head = this._headsByText.get(key);
    const known = head?.tails.find(each => each.key === tailKey);
    // Most metrics are always 0, and text is quicker to match than a number.
    const varies = (tailText.match(GAP) ?? []).map(
      (text, gap) => text !== '0' || known?.varies[gap] === true
    );
    if (
      known
        ? varies.join() === known.varies.join()
        : (head?.tails ?? this._heads).length >= MAX_CHOICES
    ) {
      return head;
    }
    let count = 0;
    const marked = (headText + tailText).replace(GAP, () => String(MARKER + count++));
    const { values, executorId, host, locality, isEnd } = this._example.read(
      JSON.parse(marked) as Json
    );
    const gaps = Array.from({ length: count }, (_, gap) =>
      [executorId, host].includes(String(MARKER + gap)) ? TEXT : values.indexOf(MARKER + gap)
    );
    const [headGaps, tailGaps] = [
      gaps.slice(0, headParts.length - 1),
      gaps.slice(headParts.length - 1)
    ];
    // Spark writes the task's facts in the head, the executor before the host, and only metrics after.
    const isAsSparkWrites =
      Number(executorId) < Number(host) &&
      headGaps.filter(gap => gap === TEXT).length === 2 &&
      headGaps.every(gap => gap < 0 || gap >= FIRST_FACT) &&
      tailGaps.every(gap => gap !== TEXT && gap < FIRST_FACT) &&
      !/"(?:Locality|Speculative|Failed|Killed|Reason|Event|Task Info|Accumulables)"/.test(
        tailText
      );
    if (!isAsSparkWrites) {
      return undefined;
    }
    if (!head) {
      const constants = constantsOf(values, FIRST_FACT, VALUE_COUNT);
      head = {
        shape: new Shape(headParts, headGaps),
        constants,
        isEnd,
        locality,
        tails: [],
        next: []
      };
      this._heads.push(head);
      this._headsByText.set(key, head);
    }
    const fixed = tailParts.map(
      (part, gap) => part + (varies[gap] === undefined ? '' : varies[gap] ? '\n' : '0')
    );
    const shape = new Shape(
      fixed.join('').split('\n'),
      tailGaps.filter((_, gap) => varies[gap])
    );
    const constants = constantsOf(values, 0, FIRST_FACT, value => value !== 0 && value < MARKER);
    head.tails = [
      { shape, constants, key: tailKey, varies },
      ...head.tails.filter(each => each !== known)
    ];
    return head;
  }

  private _learnItem(text: string, json: Json): IItem | undefined {
    const parts = text.split(ITEM_GAP);
    const key = parts.join('\n');
    const isSql = isSqlMetric(json);
    const gaps = parts
      .slice(0, -1)
      .map(part =>
        isSql ? ['ID', 'Update'].findIndex(name => new RegExp(`"${name}":"?$`).test(part)) : UNUSED
      );
    const isReadable =
      !isSql ||
      gaps
        .filter(gap => gap !== UNUSED)
        .sort()
        .join() === '0,1';
    if (!this._items.has(key) && isReadable && this._items.size < MAX_ITEMS) {
      this._items.set(key, { shape: new Shape(parts, gaps), isSql, next: [] });
    }
    return this._items.get(key);
  }

  /** Decodes the bytes, and reuses the string if it has decoded the same bytes before. */
  private _text(bytes: Uint8Array, start: number, end: number): string {
    let hash = 0;
    for (let at = start; at < end; at++) {
      hash = (Math.imul(hash, 131) + (bytes[at] ?? 0)) & 0x3fffffff;
    }
    const known = this._strings.get(hash) ?? '';
    let isSame = known.length === end - start;
    for (let at = start; isSame && at < end; at++) {
      isSame = known.charCodeAt(at - start) === bytes[at];
    }
    if (isSame) {
      return known;
    }
    const text = new TextDecoder().decode(bytes.subarray(start, end));
    this._strings.set(hash, text);
    return text;
  }

  private readonly _example = new TaskEvent();
  private readonly _heads: IHead[] = [];
  private readonly _headsByText = new Map<string, IHead>();
  private readonly _items = new Map<string, IItem>();
  private readonly _item = new Float64Array(2);
  private readonly _texts = [0, 0, 0, 0];
  private readonly _strings = new Map<number, string>();
}

/** Places and values in turn, for the places of a range that no gap fills. */
function constantsOf(
  values: Float64Array,
  from: number,
  to: number,
  isWanted = (value: number): boolean => value < MARKER
): Float64Array {
  const pairs = [...values.entries()].slice(from, to).filter(([, value]) => isWanted(value));
  return Float64Array.from(pairs.flat());
}

function fill(values: Float64Array, constants: Float64Array): void {
  for (let pair = 0; pair < constants.length; pair += 2) {
    values[constants[pair] ?? 0] = constants[pair + 1] ?? 0;
  }
}

function promote<T>(choices: T[], place: number): void {
  if (place > 0) {
    const chosen = choices[place] as T;
    choices[place] = choices[place - 1] as T;
    choices[place - 1] = chosen;
  }
}
