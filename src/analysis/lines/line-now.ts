import type { ICodePlace } from '../../model/kernel/code';
import { digestOf } from '../digest';

/**
 * Where a line of a cell stands now, after any edits. Undefined once the line itself has changed, or
 * can no longer be told from an equal line.
 */
export function lineNow({ line, signature }: ICodePlace, source: string): number | undefined {
  const lines = source.split('\n');
  if (!signature) {
    return line <= lines.length ? line : undefined;
  }
  const [digest, ordinal, count] = signature.split(/[ /]/);
  const alike = lines.flatMap((text, index) => (digestOf(text) === digest ? index + 1 : []));
  return alike.length === Number(count)
    ? alike[Number(ordinal) - 1]
    : alike.find(each => each === line);
}

/** The place itself if it is in a cell, or else the line of the cell that led to it. */
export function placeInCell(place: ICodePlace | undefined): ICodePlace | undefined {
  return place?.cellId ? place : place?.caller?.cellId ? place.caller : undefined;
}
