import { type ISource, labelInFile } from '../../model/kernel/code';
import type { Counts } from './messages';

/** Names cells and their lines by the execution counts that stand beside them. */
export class CellNames {
  learn(counts: Counts): void {
    Object.entries(counts).forEach(([cellId, count]) => this._counts.set(cellId, count));
  }

  ofCell(cellId: string): string {
    const count = this._counts.get(cellId);
    return count ? `Cell [${count}]` : 'A cell';
  }

  /** Such as "line 2" in the cell itself, "[3] line 4" in another, or "etl.py line 12". */
  ofLine(source: ISource, ownCellId: string | undefined): string {
    const { cellId, line } = source;
    if (!cellId) {
      return labelInFile(source);
    }
    const count = this._counts.get(cellId);
    return cellId === ownCellId || !count ? `line ${line}` : `[${count}] line ${line}`;
  }

  private readonly _counts = new Map<string, number>();
}
