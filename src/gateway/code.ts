/** Reads what `sparkwatch/companion/description/code.py` writes. */

import type { ICodePlace, IRunCode, IStep } from '../model/kernel/code';

export type PlaceEntry =
  [line: number, cellId: string, file: string, signature: string, caller: PlaceEntry] | null;

export type CodeEntry = [
  steps: [
    place: NonNullable<PlaceEntry>,
    method: string,
    words: string,
    parents: number[],
    variables: string[]
  ][],
  actions: number[],
  periods: [start: number, end: number | null, action: number][]
];

const SOME_ARE_MISSING = '?';

/** Undefined for a line of a cell without an id, as a console runs them. */
export function readPlace(entry: PlaceEntry | undefined): ICodePlace | undefined {
  const [line = 0, cellId, file, signature, caller] = entry ?? [];
  const own = cellId ? { cellId, signature } : file && { file };
  return own ? { line, ...own, caller: readPlace(caller) } : undefined;
}

export function readCode([entries, actions, periods]: CodeEntry, start: number): IRunCode {
  const steps = entries.map(([entry, method, text, , variables]): IStep | undefined => {
    const [place, words] = [readPlace(entry), new Set(text.split(' ').filter(Boolean))];
    const lacksWords = words.delete(SOME_ARE_MISSING);
    return place && { place, method, words, lacksWords, parents: [], variables };
  });
  entries.forEach(([, , , parents], position) =>
    steps[position]?.parents.push(...parents.flatMap(parent => steps[parent] ?? []))
  );
  return {
    actions: actions.map(position => steps[position]),
    periods: periods.map(([from, to, action]) => ({
      from: start + from,
      to: start + (to ?? Infinity),
      action
    }))
  };
}
