/** The report for a person at a terminal. */

import {
  type IApplicationSummary,
  STAGE_COLUMNS
} from '../../../../analysis/application/application-summary';
import { labelInFile } from '../../../../model/kernel/code';
import type { IFinding } from '../../../../analysis/findings/rule';
import { formatCount } from '../../../../analysis/format';
import { table } from '../../../../analysis/text-table';
import { layOutSections, wrap } from '../../output/layout';
import { timeLines } from '../../output/time-text';

const MAX_FINDINGS = 10;

export function reportText(summary: IApplicationSummary): string {
  const { name, id, attemptId, attemptIds, facts, problems, findings, failures, slowestStages } =
    summary;
  const attempt =
    attemptIds.length > 1
      ? `, attempt ${attemptId} (of ${attemptIds.toReversed().join(', ')})`
      : '';
  const more = findings.length - MAX_FINDINGS;
  const sections: [string, string[]][] = [
    ['Problems with the input', problems.flatMap(each => wrap(each))],
    [
      'Findings',
      [
        ...(findings.length
          ? findings.slice(0, MAX_FINDINGS).flatMap(each => findingLines(each))
          : ['None.']),
        ...(more > 0 ? [`And ${formatCount(more)} more, which --json lists.`] : [])
      ]
    ],
    ['Where the time went', timeLines(summary)],
    ['Failed jobs', failures.flatMap(each => wrap(each))],
    ['Slowest stages', slowestStages.length ? table([STAGE_COLUMNS, ...slowestStages], true) : []],
    ['Application', table(facts, false)]
  ];
  return layOutSections(`${name} (${id})${attempt}`, sections);
}

export function findingLines(
  { kind, severity, message, advice, source, isActionLine }: IFinding,
  labelOf = labelInFile
): string[] {
  const line = source ? ` ${isActionLine ? 'The action is in' : 'See'} ${labelOf(source)}.` : '';
  return [...wrap(`${kind} (${severity}): ${message}${line}`), ...wrap(advice, '  ')];
}
