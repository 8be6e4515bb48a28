/** What scripts and other extensions may use of the release at commit 20d10f6. */

import type { Row } from '../support/logs';
import { expect, expectJobs, expectState, expectTasks, SETTINGS, test } from './fixtures';

const words = (text: string) => text.trim().split(/\s+/);

const PLUGINS = words(`plugin cell-monitor stored-runs configure-editor status-bar session-panel
  inspect finished-applications notices commands`);
const COMMANDS = words(`show-session inspect open-log browse-history apply-configuration
  start-session stop-session cancel-run toggle-details open-spark-ui toggle-enabled`);

/** By the path from the service of the `IMonitors` token. */
const MEMBERS = {
  '': words('settings server api monitorOf current currentChanged'),
  settings: words('values thresholds changed setEnabled setMuted'),
  server: words('now request'),
  api: words(`checkCell editCell settings log emitter stop overview listed stopListed
    checkConnection applications defaults`),
  current: words(`runChanged inspectionChanged sessionChanged session configureCells memory kernelId
    activity target workers now activeRuns runOf inspectionOf inspect isUnfolded toggleDetails cancel
    startSession dismiss dispose isInView`)
};

test("the released plugins, commands, token and selectors work on a cell's run", async ({
  jupyter,
  spark,
  open,
  gate,
  page
}) => {
  jupyter.setSettings({ [SETTINGS]: { folding: 'auto', timeSkewFloorSeconds: 1 } });
  const jobs = await spark.ui.fromNowOn();
  const notebook = await open(spark.kernel, [`held(${gate().name}, 8, free=7)`]);
  await notebook.run(0);
  const monitor = notebook.cell(0).locator('.jp-Sparkwatch-cell');
  await expectState(monitor, 'running');
  await expectTasks(monitor, 7, 8);
  await expectJobs(monitor, await jobs());
  await expect(monitor.locator('[data-finding="time-skew"]')).toBeVisible();
  await expect(page.locator('.jp-Sparkwatch-status')).toContainText('busy');

  const found = await page.evaluate(
    async ({ members, cellId }) => {
      const app = window.jupyterapp;
      const token = [...(app as Row).pluginRegistry._services.keys()].find(
        each => each.name === 'jupyterlab-sparkwatch:IMonitors'
      );
      const monitors = await app.resolveRequiredService<Row>(token);
      return {
        plugins: app.listPlugins().filter(id => app.isPluginActivated(id)),
        commands: app.commands.listCommands(),
        missing: Object.entries(members).flatMap(([path, names]) =>
          names.filter(name => (path ? monitors[path] : monitors)[name] === undefined)
        ),
        jobIds: monitors.monitorOf(app.shell.currentWidget).runOf(cellId).jobIds,
        appId: monitors.current.session.facts.appId
      };
    },
    { members: MEMBERS, cellId: `${notebook.name}-0` }
  );
  expect(found).toEqual({
    plugins: expect.arrayContaining(PLUGINS.map(name => `jupyterlab-sparkwatch:${name}`)),
    commands: expect.arrayContaining(COMMANDS.map(name => `sparkwatch:${name}`)),
    missing: [],
    jobIds: (await jobs()).map(job => job.jobId),
    appId: spark.ui.appId
  });

  await expect(monitor.getByRole('table')).toBeVisible();
  await notebook.command('sparkwatch:cancel-run');
  await expectState(monitor, 'cancelled');
  await expect(monitor.getByRole('table')).toHaveCount(0);
  await notebook.command('sparkwatch:show-session');
  await expect(page.locator('#sparkwatch-session')).toContainText(spark.ui.appId);
});
