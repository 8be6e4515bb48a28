import { digestOf } from '../digest';

/**
 * The cell that a run's `cellId` names. Where a front end sent no id, the kernel made one of the
 * cell's code, as `sparkwatch/companion/runs/cells.py` says.
 */
export function cellWithId<Cell extends { readonly id: string; readonly source: string }>(
  cells: readonly Cell[],
  cellId: string
): Cell | undefined {
  return (
    cells.find(cell => cell.id === cellId) ??
    (cellId.startsWith('code-')
      ? cells.find(cell => `code-${digestOf(cell.source)}` === cellId)
      : undefined)
  );
}
