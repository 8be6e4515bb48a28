/** Compares two runs of a notebook, cell by cell. `sparkwatch compare --json` prints the result. */

import { describeChange, type IOutcome } from '../compare/change';
import { formatDuration } from '../format';
import type { ISavedRun } from '../saved-runs/saved-run';
import { sum } from '../statistics';
import { type ICodeCell, type ISavedNotebook, kindsOf, labelOfCell } from './saved-notebook';

export interface ICellFigures
  extends IOutcome, Pick<ISavedRun, 'state' | 'jobs' | 'tasks' | 'time'> {
  cellId: string;
  position: number;
}

export interface ICellComparison {
  label: string;
  /** Undefined where that notebook lacks the cell, or the cell has no summary there. */
  before?: ICellFigures;
  after?: ICellFigures;
  hasCodeChanged: boolean;
  change: string;
}

export interface INotebookComparison {
  notebooks: { before: string; after: string };
  /** Of the cells that succeeded in both. */
  change: string;
  /** The cell that has lost most time comes first. */
  cells: ICellComparison[];
}

/** The share of their words that two cells must have in common to be taken for one edited cell. */
const MIN_LIKENESS = 0.5;

export function compareNotebooks(
  before: ISavedNotebook,
  after: ISavedNotebook
): INotebookComparison {
  const pairs = pairCells(before.cells, after.cells);
  const paired = new Set(pairs.values());
  const cells = [
    ...after.cells.map(cell => ({ earlier: pairs.get(cell), later: cell, named: cell })),
    ...before.cells
      .filter(cell => !paired.has(cell))
      .map(cell => ({ earlier: cell, later: undefined, named: cell }))
  ]
    .filter(({ earlier, later }) => earlier?.run ?? later?.run)
    .map(({ earlier, later, named }) => compareCell(earlier, later, labelOfCell(named)));
  const comparable = cells.filter(areComparable);
  const total = (side: 'before' | 'after'): IOutcome => ({
    ms: sum(comparable, cell => cell[side].ms),
    kinds: [...new Set(comparable.flatMap(cell => cell[side].kinds))]
  });
  const lostMs = (cell: ICellComparison): number => (cell.after?.ms ?? 0) - (cell.before?.ms ?? 0);
  return {
    notebooks: { before: before.name, after: after.name },
    change: comparable.length
      ? describeChange(total('before'), total('after'), [])
      : 'No Spark cell succeeded in both notebooks',
    cells: cells.sort((a, b) => lostMs(b) - lostMs(a))
  };
}

/** Times say something only of a cell that succeeded both times. */
export function areComparable(cell: ICellComparison): cell is Required<ICellComparison> {
  return cell.before?.state === 'succeeded' && cell.after?.state === 'succeeded';
}

function compareCell(
  earlier: ICodeCell | undefined,
  later: ICodeCell | undefined,
  label: string
): ICellComparison {
  const [before, after] = [figuresOf(earlier), figuresOf(later)];
  const hasCodeChanged = !!earlier && !!later && codeOf(earlier) !== codeOf(later);
  const cell = { label, before, after, hasCodeChanged, change: '' };
  const inWords = (figures: ICellFigures | undefined, found: ICodeCell | undefined): string =>
    figures
      ? `${figures.state} (${formatDuration(figures.ms)})`
      : found
        ? 'no summary'
        : 'not in the notebook';
  const change = areComparable(cell)
    ? describeChange(cell.before, cell.after, [])
    : `Before: ${inWords(before, earlier)}. After: ${inWords(after, later)}`;
  return { ...cell, change: hasCodeChanged ? `${change}; the code changed` : change };
}

function figuresOf(cell: ICodeCell | undefined): ICellFigures | undefined {
  if (!cell?.run) {
    return undefined;
  }
  const { state, ms, jobs, tasks, time } = cell.run;
  return {
    cellId: cell.id,
    position: cell.position,
    state,
    ms,
    jobs,
    tasks,
    time,
    kinds: kindsOf(cell.run)
  };
}

/**
 * For each later cell, the earlier cell that it is. Ids are not enough: papermill gives a new id to
 * the cell of parameters, and to every cell of a notebook that has none.
 */
function pairCells(
  before: readonly ICodeCell[],
  after: readonly ICodeCell[]
): Map<ICodeCell, ICodeCell> {
  const pairs = new Map<ICodeCell, ICodeCell>();
  const free = new Set(before);
  const pairBy = (likeness: (earlier: ICodeCell, later: ICodeCell) => number): void => {
    const candidates = after
      .filter(later => !pairs.has(later))
      .flatMap(later =>
        [...free].map(earlier => ({ earlier, later, score: likeness(earlier, later) }))
      )
      .filter(({ score }) => score >= MIN_LIKENESS)
      .sort((a, b) => b.score - a.score);
    for (const { earlier, later } of candidates) {
      if (!pairs.has(later) && free.delete(earlier)) {
        pairs.set(later, earlier);
      }
    }
  };
  const haveOneId = (one: ICodeCell, other: ICodeCell): number =>
    Number(one.id !== '' && one.id === other.id);
  // Equal code counts for more than an equal id, since some tools number their cells' ids.
  pairBy((one, other) => (codeOf(one) === codeOf(other) ? 1 + haveOneId(one, other) : 0));
  pairBy(haveOneId);
  pairBy(shareOfWords);
  return pairs;
}

function codeOf({ source }: ICodeCell): string {
  return source.replace(/\s+$/gm, '').trim();
}

function shareOfWords(one: ICodeCell, other: ICodeCell): number {
  const wordsOf = ({ source }: ICodeCell): Set<string> => new Set(source.match(/[\p{L}\d_]+/gu));
  const [first, second] = [wordsOf(one), wordsOf(other)];
  const shared = [...first].filter(word => second.has(word)).length;
  return shared / Math.max(first.size, second.size, 1);
}
