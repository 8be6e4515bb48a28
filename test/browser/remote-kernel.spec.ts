import { RUN_MIME_TYPE } from '../../src/analysis/saved-runs/saved-run';
import { Kernel, WORKLOADS } from '../support/kernel';
import type { Row } from '../support/logs';
import { Notebook } from '../support/notebook';
import { connectOnlyOnce, startLabWithGateway } from '../support/other-front-ends';
import { expect, expectState, expectSuccess, expectTasks, test } from './fixtures';

const PARTITIONS_KEY = 'spark.sql.shuffle.partitions';

test('behind a kernel gateway the extension has its monitor, status bar, panel, inspector, Cancel and Apply', async ({
  page
}) => {
  const { lab, gateway } = await startLabWithGateway();
  try {
    lab.setSettings({});
    await connectOnlyOnce(page);
    const kernel = await Kernel.start(lab);
    const notebook = await Notebook.create(page, lab, kernel, [
      `${WORKLOADS}\nspark = start(sql_adaptive_enabled=False, sql_shuffle_partitions=3000)`,
      "held('first', 4, free=1); print('done')",
      "held('shut', 4, free=1)",
      "rows = spark.range(0, 9000, 1, 2).selectExpr('id % 3000 k').groupBy('k').count().collect()"
    ]);
    await notebook.load();
    await notebook.run(0);
    await expect(notebook.status).toContainText('2 cores');
    const described = await fetch(`${lab.url}sparkwatch/kernels/${kernel.id}?token=${lab.token}`);
    expect(await described.json()).toMatchObject({ problem: { kind: 'no-description' } });
    const ui = await kernel.sparkUi();

    await notebook.run(1);
    await expectTasks(notebook.monitor(1), 1, 4);
    await expect(await notebook.section('All sessions')).toContainText(`${notebook.name}.ipynb`);
    await expect(notebook.sessionPanel).toContainText(ui.appId);
    await notebook.monitor(1).getByRole('button', { name: 'Inspect' }).click();
    await notebook.cell(1).getByRole('tab', { name: 'Stages' }).click();
    await expect(notebook.cell(1).getByRole('tabpanel')).toContainText('foreach');
    await notebook.cell(1).getByRole('button', { name: 'Close' }).click();
    await expect(page.getByRole('button', { name: 'python3 | Busy' })).toBeVisible();
    gateway.open('first');
    await expectSuccess(notebook.monitor(1), () => ui.jobs());
    expect(await notebook.outputs(1)).toEqual(['done\n']);

    await notebook.run(2);
    await expectTasks(notebook.monitor(2), 1, 4);
    await notebook.saved();
    await notebook.load();
    await expectTasks(notebook.monitor(2), 1, 4);
    await notebook.monitor(2).getByRole('button', { name: 'Cancel' }).click();
    await expectState(notebook.monitor(2), 'cancelled');

    await kernel.untilIdle();
    await notebook.run(3);
    const finding = notebook.monitor(3).locator('[data-finding="too-many-partitions"]');
    await expectState(notebook.monitor(3), 'succeeded');
    await finding.getByRole('button', { name: 'Apply' }).click();
    await notebook.answer('Apply');
    await expect.poll(() => notebook.source(3)).toContain(PARTITIONS_KEY);
    const { outputs } = (await notebook.saved()).cells[1];
    expect(
      outputs.filter((each: Row) => each.data).map((each: Row) => each.data[RUN_MIME_TYPE].tasks)
    ).toEqual([4]);
    await expect(notebook.panel.locator('.sparkwatch-output')).toHaveCount(0);

    await notebook.command('kernelmenu:restart');
    await notebook.answer('Confirm Kernel Restart');
    await expect(notebook.status).toBeHidden();
    await notebook.run(0);
    await expect(notebook.status).toContainText('2 cores');
  } finally {
    await lab.stop();
    await gateway.stop();
  }
});
