import { expect, test } from '@playwright/test';

import { KERNEL_ONLY, NONE } from './contenders';
import { race, warmUp } from './measurements';
import { ONLY, ROUNDS } from './options';
import { median, ratioRow, RATIO_HEADING, withSpread } from './report';
import { type ITurn, runInCell, withTurn } from './turn';

const REPEATS = 8;
/** This callback is registered last, so it runs after Sparkwatch has let go of the cell. */
const TIME_THE_WAIT = `import psutil
waits = []
get_ipython().events.register("post_execute", lambda: globals().update(ended=time.perf_counter()))
get_ipython().events.register("post_run_cell", lambda _: waits.append(1000 * (time.perf_counter() - ended)))`;
/** The kernel and what it has started, less Spark's own processes. */
const MEMORY_MB = `own = psutil.Process()
sidecars = [each for each in own.children() if "sparkwatch.sidecar" in " ".join(each.cmdline())]
print(sum(each.memory_info().rss for each in [own, *sidecars]) / 1e6)`;
const CELLS = {
  'a short query': 'spark.range(100_000).selectExpr("sum(id)").collect();',
  'no job, but a DataFrame': 'frame = spark.range(10).where("id > 1")',
  'plain Python': 'value = 1'
};

class Samples {
  add(row: string, { contender }: ITurn, value: number): void {
    const sides = this._rows.get(row) ?? { ours: [], theirs: [] };
    this._rows.set(row, sides);
    (contender === NONE ? sides.theirs : sides.ours).push(value);
  }

  of(row: string): { ours: number[]; theirs: number[] } {
    return this._rows.get(row) ?? { ours: [], theirs: [] };
  }

  /** A row for a cost that is a difference, and not a ratio. */
  addedRow(title: string, row: string, most: number): string {
    const { ours, theirs } = this.of(row);
    const added = median(ours) - median(theirs);
    const verdict = `≤ ${most}: ${added <= most ? 'met' : 'missed'}`;
    return `| ${title} | ${withSpread(ours)} | ${withSpread(theirs)} | adds ${added.toFixed(0)} | ${verdict} |`;
  }

  private readonly _rows = new Map<string, { ours: number[]; theirs: number[] }>();
}

async function lastWaitMs({ kernel }: ITurn): Promise<number> {
  return Number(await kernel.execute('print(waits[-1])'));
}

async function alternate(turns: ITurn[], samples: Samples): Promise<void> {
  for (const turn of turns) {
    await turn.kernel.execute(TIME_THE_WAIT);
    await warmUp(turn);
    await race(turn);
  }
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const turn of repeat % 2 ? turns.toReversed() : turns) {
      samples.add('job', turn, (await race(turn)).jobMs);
      samples.add('that job', turn, await lastWaitMs(turn));
      const outputs = turn.notebook.cell(1).getByText('1 job, 10,000 tasks');
      await expect(outputs).toHaveCount(turn.contender === NONE ? 0 : 1);
      for (const [name, code] of Object.entries(CELLS)) {
        await runInCell(turn, code);
        samples.add(name, turn, await lastWaitMs(turn));
      }
    }
  }
  for (const turn of turns) {
    samples.add('memory', turn, Number(await turn.kernel.execute(MEMORY_MB)));
  }
}

test('The monitor as an output, in a JupyterLab without the extension', async ({ browser }) => {
  test.skip(ONLY !== undefined && !ONLY.includes('no-extension'));
  const samples = new Samples();
  for (let round = 0; round < 2 * ROUNDS; round++) {
    const [first, second] = round % 2 ? [KERNEL_ONLY, NONE] : [NONE, KERNEL_ONLY];
    await withTurn(browser, first, one =>
      withTurn(browser, second, other => alternate([one, other], samples))
    );
  }
  const { ours, theirs } = samples.of('job');
  const waits = ['that job', ...Object.keys(CELLS)].map((name, place) =>
    samples.addedRow(`Wait at the end of ${name} (ms)`, name, place < 2 ? 250 : 5)
  );
  const rows = [
    RATIO_HEADING,
    ratioRow('10,000 empty tasks (ms)', ours, theirs, 1.05),
    ...waits,
    samples.addedRow('Resident memory (MB)', 'memory', 60)
  ];
  console.log(`\n${rows.join('\n')}`);
});
