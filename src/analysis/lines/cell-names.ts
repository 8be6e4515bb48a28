import { type ISource, labelInFile } from '../../model/kernel/code';

/** marimo runs each cell as a file, whose name means nothing to its user. */
const MARIMO_CELL = /__marimo__cell_\w+\.py$/;

/** Names cells and their lines by the execution counts that stand beside them. */
export class CellNames {
  constructor(counts: Record<string, number> = {}) {
    this.learn(counts);
  }

  /** Execution counts by cell id. */
  get counts(): Record<string, number> {
    return Object.fromEntries(this._counts);
  }

  learn(counts: Record<string, number>): void {
    Object.entries(counts).forEach(([cellId, count]) => this._counts.set(cellId, count));
  }

  ofCell(cellId: string): string {
    const count = this._counts.get(cellId);
    return count ? `Cell [${count}]` : 'A cell';
  }

  /** Such as "line 2" in the cell itself, "[3] line 4" in another, or "etl.py line 12". */
  ofLine(source: ISource, from: Omit<ISource, 'line'> = {}): string {
    const { cellId, file, line } = source;
    if (file && MARIMO_CELL.test(file)) {
      return file === from.file ? `line ${line}` : `line ${line} of another cell`;
    }
    if (!cellId) {
      return labelInFile(source);
    }
    const count = this._counts.get(cellId);
    return cellId === from.cellId || !count ? `line ${line}` : `[${count}] line ${line}`;
  }

  private readonly _counts = new Map<string, number>();
}
