import fs from 'node:fs';
import path from 'node:path';

import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import type { Row } from '../support/logs';
import { ROOT } from '../support/processes';
import { expect, expectState, test } from './fixtures';

const TOUR = path.join(ROOT, 'examples/tour.ipynb');

test('the tour sizes its session, and shows a healthy query, a cause in the plan and one on the driver, a skewed join that Show keys and Apply each speed up, a straggler and a failure', async ({
  newKernel,
  open
}) => {
  const tour = JSON.parse(fs.readFileSync(TOUR, 'utf8'));
  const cells: { id: string; cell_type: string; source: string[] }[] = tour.cells;
  const code = cells.filter(cell => cell.cell_type === 'code');
  const notebook = await open(
    await newKernel(),
    code.map(cell => cell.source.join(''))
  );
  await notebook.command('notebook:run-all-cells');

  const shown = async (id: string, state: string) => {
    const index = code.findIndex(cell => cell.id === id);
    await notebook.select(index);
    await notebook.outputs(index);
    await expectState(notebook.monitor(index), state);
    return notebook.monitor(index);
  };
  await notebook.outputs(1);
  await shown('data', 'succeeded');
  await expect(notebook.status).toContainText('4 cores, 1.6 GB');
  await expect(notebook.panel.locator('.jp-Sparkwatch-checks')).toHaveCount(0);
  await expect((await shown('healthy', 'succeeded')).locator('[data-finding]')).toHaveCount(0);
  await expect(
    (await shown('plan', 'succeeded')).locator('[data-finding="row-explosion"]')
  ).toContainText('The join on country turns 250,000 rows into 45 million');
  const planning = await shown('driver', 'succeeded');
  await expect(planning).toHaveAttribute('data-jobs', '');
  await expect(planning.locator('[data-finding="slow-planning"]')).toContainText('withColumns');
  await expect(
    (await shown('skew', 'succeeded')).locator('[data-finding="data-skew"]')
  ).toContainText('lost');
  await expect(
    (await shown('straggler', 'succeeded')).locator('[data-finding="time-skew"]')
  ).toContainText('partition 13');
  await expect(await shown('failure', 'failed')).toContainText(
    'ZeroDivisionError: division by zero'
  );

  const firstRuns = (await notebook.saved()).cells;

  const skew = code.findIndex(cell => cell.id === 'skew');
  const lines = code[skew].source;
  const join = lines.findIndex(line => line.startsWith('joined = '));
  const skewed = (await shown('skew', 'succeeded')).locator('[data-finding="data-skew"]');
  await expect(skewed).toHaveAttribute('data-line', String(join + 1));
  await skewed.getByRole('button', { name: 'Show keys' }).click();
  const keys = notebook.monitor(skew).getByRole('region', { name: 'Keys' });
  await keys.getByRole('button', { name: 'Run' }).click();
  await expect(keys.getByRole('status')).toHaveText(
    /^customer_id 0 has (?:59|60|61)% of the rows of orders\.$/
  );
  const [result, remedy] = [await notebook.outputs(skew), await keys.locator('pre').textContent()];
  await notebook.setSource(skew, lines.with(join, `${remedy}\n`).join(''));
  await notebook.run(skew);
  await expect(notebook.monitor(skew).locator('.jp-Sparkwatch-change')).toContainText(
    /× faster .*data skew gone/
  );
  expect(await notebook.outputs(skew)).toEqual(result);

  const at = code.findIndex(cell => cell.id === 'apply');
  const warning = (await shown('apply', 'succeeded')).locator('[data-finding="data-skew"]');
  await expect(warning).toContainText('SortMergeJoin of orders');
  await warning.getByRole('button', { name: 'Apply' }).click();
  await notebook.answer('Apply');
  await expect.poll(() => notebook.source(at)).toContain('skewedPartitionThresholdInBytes');
  await notebook.run(at);
  await notebook.run(at + 1);
  await expect(notebook.monitor(at + 1).locator('.jp-Sparkwatch-change')).toContainText(
    /× faster .*data skew gone.*; spark.sql.adaptive.advisoryPartitionSizeInBytes went from 64m to/
  );

  if (process.env.SPARKWATCH_SAVE_TOUR) {
    await expect(
      notebook.monitor(at + 1).locator('[data-finding="broadcast-candidate"]')
    ).toBeVisible();
    const ran = (await notebook.saved()).cells.filter((_: Row, place: number) => place !== at);
    code.forEach((cell, place) => {
      const { outputs } = (place === skew ? firstRuns : ran)[place];
      // A finding's line names its cell, whose id in the tour is another.
      const json = JSON.stringify(outputs.filter((each: Row) => each.data?.[RUN_MIME_TYPE]));
      const ids = new RegExp(`${notebook.name}-(\\d+)`, 'g');
      Object.assign(cell, { outputs: JSON.parse(json.replace(ids, (_, index) => code[index].id)) });
    });
    fs.writeFileSync(TOUR, `${JSON.stringify(tour, null, 1)}\n`);
  }
});

test('the saved tour shows the warning and the gain with no kernel', async ({ page, jupyter }) => {
  const tour = JSON.parse(fs.readFileSync(TOUR, 'utf8'));
  fs.writeFileSync(path.join(jupyter.home, 'notebooks/tour.ipynb'), JSON.stringify(tour));
  jupyter.setSettings({ '@jupyterlab/notebook-extension:tracker': { windowingMode: 'none' } });
  await page.goto(`${jupyter.url}lab/workspaces/tour?reset&token=${jupyter.token}`);
  await expect(page.locator('.jp-Launcher')).toBeVisible();
  await page.evaluate(() =>
    window.jupyterapp.commands
      .execute('docmanager:open', {
        path: 'tour.ipynb',
        kernelPreference: { shouldStart: false, canStart: false }
      })
      .then(() => undefined)
  );
  const stored = page.locator('.jp-Sparkwatch-stored');
  await expect(stored.locator('[data-finding="data-skew"]')).toContainText('lost');
  await expect(
    stored.locator('[data-finding="row-explosion"], [data-finding="slow-planning"]')
  ).toHaveCount(2);
  await expect(
    stored.getByRole('figure', { name: /^Where the time went: .*planning/ }).first()
  ).toBeAttached();
  await expect(stored.locator('.jp-Sparkwatch-change')).toContainText(/× faster .*data skew gone/);
  const sessions = await jupyter.api<Row[]>('GET', 'sessions');
  expect(sessions.filter(each => each.path === 'tour.ipynb')).toEqual([]);
});
