import { expect, test } from '@playwright/test';

import { NONE, SPARKWATCH } from './contenders';
import { ONLY, ROUNDS } from './options';
import { RATIO_HEADING, ratioRow } from './report';
import { type ITurn, runInCell, withTurn } from './turn';

const REPEATS = 12;
/** These turns only warm the JVM up. */
const WARM_UPS = 3;

/** Each chain is short, so that Spark's own analysis of a long plan does not hide our cost. */
const STEPS = `for chain in range(400):
    frame = spark.range(10)
    frame = frame.withColumn("a", F.col("id") + chain).where("a > 1").select("id", "a").join(other, "id")`;
const PYTHON_LOOP = 'total = 0\nfor n in range(8_000_000):\n    total += n % 7';
const REGULAR_EXPRESSIONS = (rows: number): string =>
  `spark.range(0, ${rows}, 1, 2).select(F.max(F.regexp_replace(F.concat(F.lit("https://shop.example/item/"), "id"), r"(\\w+)\\.(\\w+)/(\\w+)", "$3.$2/$1"))).collect()`;
const STAGE_MS = 30_000;

/** With no page, the code goes straight to the kernel. */
async function cellMs(turn: ITurn, code: string): Promise<number> {
  const timed = `began = time.perf_counter()\n${code}\nprint(1000 * (time.perf_counter() - began))`;
  return Number(await (turn.page.isClosed() ? turn.kernel.execute(timed) : runInCell(turn, timed)));
}

test('Noting lines, beside a kernel with the companion switched off', async ({ browser }) => {
  test.skip(ONLY !== undefined && !ONLY.includes('lines'));
  const rows = [true, false].flatMap(hasPage =>
    Object.entries({ '2,000 DataFrame steps': STEPS, 'A loop of plain Python': PYTHON_LOOP }).map(
      ([name, code]) => ({
        title: `${name}, ${hasPage ? 'page open' : 'kernel alone'} (ms)`,
        code,
        hasPage,
        ours: [] as number[],
        theirs: [] as number[]
      })
    )
  );
  const alternate = async (turns: ITurn[]): Promise<void> => {
    for (const { kernel } of turns) {
      await kernel.execute('from pyspark.sql import functions as F; other = spark.range(5)');
    }
    for (const { code, hasPage, ours, theirs } of rows) {
      if (!hasPage) {
        await Promise.all(turns.map(turn => turn.page.close()));
      }
      for (let repeat = -WARM_UPS; repeat < REPEATS; repeat++) {
        for (const turn of repeat % 2 ? turns : turns.toReversed()) {
          const ms = await cellMs(turn, code);
          (turn.contender === SPARKWATCH ? ours : theirs).push(...(repeat < 0 ? [] : [ms]));
        }
      }
    }
  };
  // Two processes with the same code differ by a few percent, so each round has new ones.
  for (let round = 0; round < 2 * ROUNDS; round++) {
    // The seed decides which of a cell's variables collide in its dictionary.
    process.env.PYTHONHASHSEED = String(round + 1);
    const [first, second] = round % 2 ? [SPARKWATCH, NONE] : [NONE, SPARKWATCH];
    await withTurn(browser, first, one =>
      withTurn(browser, second, other => alternate([one, other]))
    );
  }
  delete process.env.PYTHONHASHSEED;
  const lines = rows.map(({ title, ours, theirs }) => ratioRow(title, ours, theirs, 1.05));
  console.log(`\n${[RATIO_HEADING, ...lines].join('\n')}`);
});

test('A stage that computes for 30 s, with Profile and without', async ({ browser }) => {
  test.skip(ONLY !== undefined && !ONLY.includes('profile'));
  await withTurn(browser, SPARKWATCH, async turn => {
    await turn.kernel.execute('from pyspark.sql import functions as F');
    const monitor = turn.notebook.monitor(1);
    await cellMs(turn, REGULAR_EXPRESSIONS(4e6));
    const rows = Math.round((4e6 * STAGE_MS) / (await cellMs(turn, REGULAR_EXPRESSIONS(4e6))));
    await monitor.getByRole('button', { name: 'Spark' }).click();
    const profile = async (ended: Promise<number>): Promise<void> => {
      await monitor.getByRole('button', { name: 'Profile' }).first().click();
      const sentence = monitor.getByRole('region', { name: /^Profile/ }).getByRole('status');
      // Sampling is started again as soon as it stops, so that it goes on for the whole stage.
      const more = monitor.getByRole('button', { name: 'Sample more' });
      while (await Promise.race([ended.then(() => false), more.waitFor().then(() => true)])) {
        await more.click();
        await turn.page.waitForTimeout(200);
      }
      await expect(sentence).toContainText(/^\d+% in a regular expression/);
      console.log(`  ${await sentence.textContent()}`);
    };
    const [sampled, plain]: [number[], number[]] = [[], []];
    for (let repeat = 0; repeat < 2 * ROUNDS; repeat++) {
      for (const isSampled of repeat % 2 ? [true, false] : [false, true]) {
        const ended = cellMs(turn, REGULAR_EXPRESSIONS(rows));
        await (isSampled && profile(ended));
        (isSampled ? sampled : plain).push(await ended);
        // Until then, the next click on Profile could still reach this run's button.
        await expect(monitor).toHaveAttribute('data-state', 'succeeded');
      }
    }
    console.log(
      `\n${RATIO_HEADING}\n${ratioRow('A busy stage, profiled throughout (ms)', sampled, plain, 1.1)}`
    );
  });
});
