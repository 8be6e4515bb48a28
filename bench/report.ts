import { CONTENDERS, NONE, PEERS, SPARKWATCH } from './contenders';

/** What is measured, what Sparkwatch's figures are divided by, and the most that it may be. */
const ROWS = {
  lag: { title: "Lag from a task's end to the page (ms)", against: 'best peer', most: 0.7 },
  job: { title: '10,000 empty tasks (ms)', against: 'no monitor', most: 1.05 },
  browser: { title: 'Main-thread time during them (ms)', against: 'best peer', most: 1 / 3 },
  rest: { title: 'Requests in 5 s at rest', against: undefined, most: 1 },
  runAll: { title: 'Run All of 200 plain cells (ms)', against: 'no monitor', most: 1.05 },
  script: { title: 'Script at start-up, gzipped (KB)', against: undefined, most: 80 }
} as const;

export type Measure = keyof typeof ROWS;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

/**
 * The two samples between which the true median lies, 95 times in 100. It assumes nothing about how
 * the samples are spread. Fewer than six decide nothing, and give the lowest and highest.
 */
export function intervalOfMedian(values: number[]): [number, number] {
  const sorted = values.toSorted((a, b) => a - b);
  const count = sorted.length;
  const outside = Math.max(0, Math.floor((count - 1 - 1.96 * Math.sqrt(count)) / 2));
  return [sorted[outside] ?? NaN, sorted[count - 1 - outside] ?? NaN];
}

export class Report {
  add(measure: Measure, contender: string, ...values: number[]): void {
    this._samples.set(`${measure} ${contender}`, [...this._of(measure, contender), ...values]);
    console.log(`  ${contender}: ${measure} ${values.map(short).join(', ')}`);
  }

  /** Each figure is a median, with the lowest and highest. */
  toMarkdown(): string {
    const head = ['', ...CONTENDERS.map(each => each.name), 'Ratio', 'Target'];
    const rows = (Object.keys(ROWS) as Measure[]).map(measure => [
      ROWS[measure].title,
      ...CONTENDERS.map(({ name }) => withSpread(this._of(measure, name))),
      ...this._verdict(measure)
    ]);
    return [head, head.map(() => '---'), ...rows].map(row => `| ${row.join(' | ')} |`).join('\n');
  }

  private _verdict(measure: Measure): string[] {
    const { against, most } = ROWS[measure];
    const rivals = against === 'best peer' ? PEERS : [NONE];
    const [rival] = rivals
      .map(({ name }) => this._of(measure, name))
      .filter(samples => samples.length > 0)
      .sort((a, b) => median(a) - median(b));
    // A JVM gets faster with each repeat, so a sample is set against the same one of the rival's.
    const values = this._of(measure, SPARKWATCH.name).map(
      (value, index) => value / (against ? (rival?.[index] ?? NaN) : 1)
    );
    if (Number.isNaN(median(values))) {
      return ['', ''];
    }
    if (against === 'no monitor') {
      const [low, high] = intervalOfMedian(values);
      return [
        `${short(median(values))} (95%: ${short(low)}–${short(high)}) × ${against}`,
        `≤ ${short(most)}: ${high <= most ? 'met' : low > most ? 'missed' : 'undecided'}`
      ];
    }
    const verdict = `≤ ${short(most)}: ${median(values) <= most ? 'met' : 'missed'}`;
    return [against ? `${withSpread(values)} × ${against}` : '', verdict];
  }

  private _of(measure: Measure, contender: string): number[] {
    return this._samples.get(`${measure} ${contender}`) ?? [];
  }

  private readonly _samples = new Map<string, number[]>();
}

export function withSpread(values: number[]): string {
  if (!values.length) {
    return '';
  }
  const [lowest, highest] = [Math.min(...values), Math.max(...values)].map(short);
  return short(median(values)) + (lowest === highest ? '' : ` (${lowest}–${highest})`);
}

function short(value: number): string {
  return value < 10 ? value.toFixed(2) : value.toFixed(0);
}

export const RATIO_HEADING =
  '| | With | Without | Ratio (95%) | Target |\n| --- | --- | --- | --- | --- |';

/** Each of our samples is divided by the sample that was taken beside it. */
export function ratioRow(title: string, ours: number[], theirs: number[], most: number): string {
  const ratios = ours.map((value, place) => value / (theirs[place] ?? NaN));
  const [low, high] = intervalOfMedian(ratios);
  const verdict = high <= most ? 'met' : low > most ? 'missed' : 'undecided';
  const ratio = `${median(ratios).toFixed(2)} (${low.toFixed(2)}–${high.toFixed(2)})`;
  return `| ${title} | ${withSpread(ours)} | ${withSpread(theirs)} | ${ratio} | ≤ ${most}: ${verdict} |`;
}
