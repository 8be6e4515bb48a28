/** `sparkwatch report` */

import { type Command, InvalidArgumentError, Option } from 'commander';

import {
  diagnose,
  summarizeApplication
} from '../../../../analysis/application/application-summary';
import { FINDING_KINDS } from '../../../../analysis/findings/kinds';
import {
  DEFAULT_LIMITS,
  DEFAULT_THRESHOLDS,
  type Limits
} from '../../../../analysis/findings/thresholds';
import { inspectorDataOf } from '../../../../analysis/application/inspector-data';
import { markdownOf } from '../../../../analysis/application/markdown';
import {
  type ISavedNotebook,
  kindsOf,
  sparkCellsOf
} from '../../../../analysis/notebooks/saved-notebook';
import { InputError } from '../../../../model/recording/reading';
import { wholeScope } from '../../../../analysis/scope/scope';
import { writeHtml } from './html';
import { reportJson } from './json';
import { reportText } from './text';
import { notebookJson, notebookMarkdown, notebookText, withoutKinds } from './notebook';
import { notebookAt } from '../../input/notebook';
import { readNames } from '../../input/option-values';
import { ATTEMPT_HELP, readSource, SOURCE_OR_NOTEBOOK_HELP } from '../../input/source';
import { print } from '../../output/terminal';

interface IOptions {
  json?: boolean;
  markdown?: boolean;
  tasks?: boolean;
  html?: string;
  failOn?: string[];
  mute?: string[];
  threshold?: Partial<Limits>;
  attempt?: string;
}

const MORE_HELP = `
Examples:
  sparkwatch report /tmp/spark-events/eventlog_v2_app-20260101120000-0001
  sparkwatch report eventLogs.zip --json > report.json
  sparkwatch report http://history:18080/history/application_1_0001 --fail-on data-skew
  sparkwatch report http://localhost:4040
  sparkwatch report nightly.ipynb --fail-on spill,row-explosion

Exit status: 0; 1 if --fail-on found one; 2 for bad input or usage.`;

const readKinds = readNames(FINDING_KINDS, 'kinds');

export function addReportCommand(program: Command): void {
  const command = program
    .command('report')
    .description("Print where an application's time went, its findings and its slowest stages.")
    .argument('<source>', SOURCE_OR_NOTEBOOK_HELP)
    .option('--json', "print all of it as one JSON object, in the terms of Spark's REST API")
    .addOption(
      new Option(
        '--markdown',
        'print the account, the findings and the longest plans as Markdown'
      ).conflicts('json')
    )
    .option('--html <file>', 'also write the inspector as one self-contained page')
    .option('--tasks', 'with --json, add every task to its stage')
    .option(
      '--fail-on <kinds>',
      `exit with 1 if there is a finding of one of these, given with commas: ${FINDING_KINDS.join(', ')}`,
      readKinds
    )
    .option('--mute <kinds>', 'leave these kinds out', readKinds)
    .option(
      '--threshold <name=number>',
      'change where a rule begins to speak, such as spillFloorMB=500',
      readThreshold
    )
    .option('--attempt <id>', ATTEMPT_HELP)
    .addHelpText('after', MORE_HELP);
  command.action((source: string, options: IOptions) =>
    options.tasks && !options.json
      ? command.error('error: --tasks needs --json.')
      : report(source, options)
  );
}

function readThreshold(pair: string, earlier: Partial<Limits> = {}): Partial<Limits> {
  const [, name = '', value] = /^\s*(\w+)\s*=\s*(\d+(?:\.\d+)?)\s*$/.exec(pair) ?? [];
  if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
    throw new InvalidArgumentError(
      `Write NAME=NUMBER, with one of ${Object.keys(DEFAULT_LIMITS).join(', ')}.`
    );
  }
  return { ...earlier, [name]: Number(value) };
}

/** What is to be printed, and the kinds of finding in it. */
interface IReport {
  pieces: Iterable<string>;
  kinds: string[];
}

async function report(source: string, options: IOptions): Promise<void> {
  const notebook = await notebookAt(source);
  const { pieces, kinds } = notebook
    ? ofNotebook(notebook, options)
    : await ofApplication(source, options);
  const found = (options.failOn ?? []).filter(kind => kinds.includes(kind));
  process.exitCode = Number(found.length > 0);
  await print(pieces);
  if (found.length) {
    process.stderr.write(`sparkwatch: Found ${found.join(', ')}.\n`);
  }
}

async function ofApplication(
  source: string,
  { json, markdown, html, tasks = false, mute = [], threshold, attempt }: IOptions
): Promise<IReport> {
  const recording = await readSource(source, { attemptId: attempt, withDetails: tasks });
  const thresholds = { ...DEFAULT_THRESHOLDS, ...threshold, mutedFindings: mute };
  if (html !== undefined) {
    writeHtml(html, inspectorDataOf(recording, thresholds));
  }
  const summary = json ? undefined : summarizeApplication(recording, thresholds);
  const diagnosis = summary ?? diagnose(wholeScope(recording), thresholds);
  const inWords = markdown ? markdownOf : reportText;
  return {
    pieces: summary ? [inWords(summary)] : reportJson(recording, diagnosis, tasks),
    kinds: diagnosis.findings.map(finding => finding.kind)
  };
}

function ofNotebook(whole: ISavedNotebook, options: IOptions): IReport {
  const unfit = (['html', 'tasks', 'threshold', 'attempt'] as const).find(name => name in options);
  if (unfit) {
    throw new InputError(
      `--${unfit} needs an event log or a URL. A notebook holds only summaries.`
    );
  }
  const notebook = withoutKinds(whole, options.mute ?? []);
  const write = options.json ? notebookJson : options.markdown ? notebookMarkdown : notebookText;
  return {
    pieces: [write(notebook)],
    kinds: sparkCellsOf(notebook).flatMap(cell => kindsOf(cell.run))
  };
}
