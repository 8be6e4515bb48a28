/** Two runs of a notebook, side by side. */

import { areComparable, compareNotebooks } from '../../../../analysis/notebooks/comparison';
import type { ISavedNotebook } from '../../../../analysis/notebooks/saved-notebook';
import { layOutSections, wrap } from '../../output/layout';
import type { ICompared } from './regressions';

export function compareSavedNotebooks(before: ISavedNotebook, after: ISavedNotebook): ICompared {
  const result = compareNotebooks(before, after);
  const problems = [before, after].flatMap(({ name, problems }) =>
    problems.map(each => `${name}: ${each}`)
  );
  return {
    result: { ...result, problems },
    text: layOutSections(`${before.name} → ${after.name}`, [
      ['Problems with the input', problems.flatMap(each => wrap(each))],
      ['Change', wrap(`${result.change}.`)],
      [
        'Cells, the largest loss first',
        result.cells.flatMap(({ label, change }) => wrap(`${label}: ${change}.`))
      ]
    ]),
    outcomes: result.cells.flatMap(cell =>
      cell.after
        ? {
            label: cell.label,
            before: cell.before,
            after: cell.after,
            areTimesComparable: areComparable(cell)
          }
        : []
    )
  };
}
