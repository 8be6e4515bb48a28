/** `sparkwatch compare` */

import { type Command, InvalidArgumentError } from 'commander';

import { FINDING_KINDS } from '../../../../analysis/findings/kinds';
import { InputError } from '../../../../model/recording/reading';
import { notebookAt } from '../../input/notebook';
import { readNames } from '../../input/option-values';
import { isNotebook, SOURCE_OR_NOTEBOOK_HELP } from '../../input/source';
import { print, printable } from '../../output/terminal';
import { compareApplications } from './applications';
import { compareSavedNotebooks } from './notebooks';
import { type ICompared, regressionsIn, SLOWER } from './regressions';

interface IOptions {
  json?: boolean;
  failOn?: string[];
  slowerBy: number;
}

const FORMAT = 1;

const MORE_HELP = `
Examples:
  sparkwatch compare eventLogs-monday.zip eventLogs-tuesday.zip
  sparkwatch compare monday.ipynb tuesday.ipynb --fail-on slower,spill

Exit status: 0; 1 if --fail-on found one; 2 for bad input or usage.`;

export function addCompareCommand(program: Command): void {
  program
    .command('compare')
    .description('Set two applications, or two runs of a notebook, side by side.')
    .argument('<before>', SOURCE_OR_NOTEBOOK_HELP)
    .argument('<after>', 'another')
    .option('--json', 'print all of it as one JSON object')
    .option(
      '--fail-on <changes>',
      `exit with 1 if a cell or the application is ${SLOWER}, or has a new finding of one of these kinds, given with commas`,
      readNames([SLOWER, ...FINDING_KINDS], 'changes')
    )
    .option('--slower-by <factor>', `how many times as long counts as ${SLOWER}`, readFactor, 1.5)
    .addHelpText('after', MORE_HELP)
    .action(run);
}

function readFactor(text: string): number {
  const factor = Number(text.trim().replace(/[x×]$/i, ''));
  if (!(factor >= 1)) {
    throw new InvalidArgumentError('Give a number of 1 or more, such as 1.5.');
  }
  return factor;
}

async function run(first: string, second: string, options: IOptions): Promise<void> {
  const { json, failOn = [], slowerBy } = options;
  const { result, text, outcomes } = await compareSources(first, second);
  const regressions = regressionsIn(outcomes, failOn, slowerBy);
  process.exitCode = Number(regressions.length > 0);
  await print([json ? `${JSON.stringify({ format: FORMAT, ...result })}\n` : text]);
  regressions.forEach(each => process.stderr.write(`sparkwatch: ${printable(each)}\n`));
}

async function compareSources(first: string, second: string): Promise<ICompared> {
  if (isNotebook(first) !== isNotebook(second)) {
    throw new InputError('A notebook can be compared only with another notebook.');
  }
  const [before, after] = [await notebookAt(first), await notebookAt(second)];
  return before && after
    ? compareSavedNotebooks(before, after)
    : compareApplications(first, second);
}
