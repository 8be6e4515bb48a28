/** `sparkwatch what-if` */

import { type Command, InvalidArgumentError } from 'commander';

import { findingsIn } from '../../../analysis/application/application-summary';
import { DEFAULT_THRESHOLDS } from '../../../analysis/findings/thresholds';
import { formatDuration, formatShare, plural } from '../../../analysis/format';
import { wholeScope } from '../../../analysis/scope/scope';
import { ABOUT_THE_RANGE, describeRange, type IWhatIf, whatIf } from '../../../analysis/what-if';
import { InputError } from '../../../model/recording/reading';
import { table } from '../../../analysis/text-table';
import { layOutSections, wrap } from '../output/layout';
import { ATTEMPT_HELP, readSource, SOURCE_HELP } from '../input/source';
import { print } from '../output/terminal';

const FORMAT = 1;
const MAX_STAGES = 8;

export function addWhatIfCommand(program: Command): void {
  program
    .command('what-if')
    .description('Predict how long an application would take on another number of cores.')
    .argument('<source>', SOURCE_HELP)
    .option(
      '--slots <n>',
      'how many tasks can run at once: executors times their cores (default: as recorded)',
      readSlots
    )
    .option('--json', 'print one JSON object')
    .option('--attempt <id>', ATTEMPT_HELP)
    .action(run);
}

function readSlots(value: string): number {
  if (!/^\s*[1-9]\d{0,8}\s*$/.test(value)) {
    throw new InvalidArgumentError('Give a whole number of 1 or more.');
  }
  return Number(value);
}

async function run(
  source: string,
  options: { slots?: number; json?: boolean; attempt?: string }
): Promise<void> {
  const recording = await readSource(source, { attemptId: options.attempt });
  const scope = wholeScope(recording);
  const result = whatIf(scope, findingsIn(recording, DEFAULT_THRESHOLDS), options.slots);
  if (!result) {
    throw new InputError('The application has no task on record, so there is nothing to replay.');
  }
  const { problems } = recording;
  await print([
    options.json
      ? `${JSON.stringify({ format: FORMAT, ...result, problems })}\n`
      : describe(
          result,
          `On ${plural(result.slots, 'core')}: about ${formatDuration(result.predictedMs)}, and likely ${describeRange(result)}.`,
          problems
        )
  ]);
}

function describe(result: IWhatIf, answer: string, problems: string[]): string {
  const { recordedMs, recordedSlots, criticalPath, skewGainMs, unit, sizes } = result;
  const longest = criticalPath.stages.toSorted((a, b) => b.ms - a.ms).slice(0, MAX_STAGES);
  const path = criticalPath.stages.filter(each => longest.includes(each)).map(each => each.stage);
  const facts = [
    ['Recorded', `${formatDuration(recordedMs)} on ${plural(recordedSlots, 'core')}`],
    ["The model's own error", formatShare(result.selfError)],
    [
      'Critical path',
      `${formatDuration(criticalPath.ms)}, through stage ${path.join(', ')}${path.length < criticalPath.stages.length ? ' and shorter ones' : ''}`
    ],
    ['Driver time', formatShare(result.driverShare)],
    ['Gain without skew', skewGainMs ? formatDuration(skewGainMs) : 'none']
  ];
  const rows = sizes.map(size => [
    `${size.count}`,
    formatDuration(size.predictedMs),
    describeRange(size),
    formatShare(size.coreUse)
  ]);
  return layOutSections(`${answer} ${result.conclusion}`, [
    ['Problems with the input', problems.flatMap(each => wrap(each))],
    ['Do not rely on this', result.doubts.flatMap(each => wrap(each))],
    ["From the first job's start to the last job's end", table(facts, false)],
    [
      'Sizes',
      table([[unit === 'core' ? 'Cores' : 'Executors', 'Time', 'Range', 'Core use'], ...rows], true)
    ],
    ['The range', wrap(ABOUT_THE_RANGE)]
  ]);
}
