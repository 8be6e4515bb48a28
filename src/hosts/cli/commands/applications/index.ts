/** `sparkwatch applications` */

import { type Command, InvalidArgumentError, Option } from 'commander';

import type { IApplicationRow } from '../../../../analysis/survey/application-row';
import { type ISurvey, surveyOf } from '../../../../analysis/survey/survey';
import { type ITrend, trendsOf } from '../../../../analysis/survey/trends';
import { InputError } from '../../../../model/recording/reading';
import { print, ProgressBar } from '../../output/terminal';
import { findLogsToRead } from './logs';
import { surveyText } from './text';
import { readOnThreads } from './threads';

const FORMAT = 1;

type Order = (a: IApplicationRow, b: IApplicationRow) => number;

const byHighest =
  (value: (row: IApplicationRow) => number | undefined): Order =>
  (a, b) =>
    (value(b) ?? -1) - (value(a) ?? -1);

const ORDERS = {
  lost: byHighest(row => row.lostMs),
  duration: byHighest(row => row.durationMs),
  'core-hours': byHighest(row => row.coreHours),
  idle: byHighest(row => row.idleShare),
  started: byHighest(row => row.startTime),
  name: (a, b) => a.name.localeCompare(b.name) || a.startTime - b.startTime,
  finding: (a, b) => (a.topFinding?.kind ?? 'zz').localeCompare(b.topFinding?.kind ?? 'zz')
} satisfies Record<string, Order>;

interface IOptions {
  json?: boolean;
  all?: boolean;
  sort: keyof typeof ORDERS;
  latest?: number;
}

const MORE_HELP = `
Examples:
  sparkwatch applications /tmp/spark-events
  sparkwatch applications s3a://bucket/spark-logs --latest 200 --sort core-hours
  sparkwatch applications http://history:18080 --json

Exit status: 0, even if some logs cannot be read; 2 for bad input or usage.`;

export function addApplicationsCommand(program: Command): void {
  program
    .command('applications')
    .description('Rank many applications, the worst first, and show which have got slower.')
    .argument(
      '<source>',
      "a folder or archive of event logs, its address, or a History Server's URL"
    )
    .addOption(
      new Option('--sort <column>', 'the order of the table')
        .choices(Object.keys(ORDERS))
        .default('lost')
    )
    .option('--latest <count>', 'read only so many of the newest logs', readCount)
    .option('--all', 'print every row and every name, and not only the first')
    .option('--json', 'print all of it as one JSON object')
    .addHelpText('after', MORE_HELP)
    .action(run);
}

function readCount(text: string): number {
  if (!/^\s*[1-9]\d*\s*$/.test(text)) {
    throw new InvalidArgumentError('Give a whole number, such as 200.');
  }
  return Number(text);
}

async function run(source: string, { json, all = false, sort, latest }: IOptions): Promise<void> {
  const found = await findLogsToRead(source, latest);
  const bar = new ProgressBar();
  const survey = surveyOf(await readOnThreads(found, bar.show).finally(bar.clear));
  if (survey.applications.length === 0) {
    const first = survey.unreadable[0]?.cause ?? '';
    throw new InputError(`${found.name} has no application that can be read. ${first}`.trim());
  }
  survey.applications.sort(ORDERS[sort]);
  const trends = trendsOf(survey.applications);
  await print([
    json ? surveyJson(survey, trends, found.problems) : surveyText(found, survey, trends, all)
  ]);
}

function surveyJson(survey: ISurvey, trends: ITrend[], problems: string[]): string {
  const byIds = trends.map(({ name, runs, slowdown }) => ({
    name,
    runs: runs.map(run => run.id),
    slowdown: slowdown && { ...slowdown, before: slowdown.before.id, after: slowdown.after.id }
  }));
  return `${JSON.stringify({ format: FORMAT, ...survey, trends: byIds, problems })}\n`;
}
