import { randomUUID } from 'node:crypto';
import os from 'node:os';

import { type BrowserContext, test as base, expect, type Locator } from '@playwright/test';

import { AMBARI_LOGIN, startAmbari } from '../support/ambari';
import { BROWSER_OPTIONS } from '../support/browser-options';
import { Jupyter } from '../support/jupyter';
import { type ISparkJob, Kernel, type SparkUi } from '../support/kernel';
import { Notebook } from '../support/notebook';
import { PageKeeper } from '../support/page-keeper';
import { freePort } from '../support/processes';
import { SparkServers } from '../support/spark-servers';

export { expect };

export const SETTINGS = 'jupyterlab-sparkwatch:plugin';

/**
 * The server goes on dialling the TCP ports of some kernels that have gone. If Spark later takes such
 * a port for a job's results, that call fails the job. Unix sockets avoid this, but their paths must
 * be short.
 */
const KERNEL_TRANSPORT = os.tmpdir().length <= 16 ? 'ipc' : 'tcp';

export interface IGate {
  /** As a Python literal. */
  name: string;
  open(): void;
}

interface ISpark {
  kernel: Kernel;
  ui: SparkUi;
}

interface ITestFixtures {
  /** Make a gate for workloads.py. It opens by itself when the test ends. */
  gate: () => IGate;
  /** Start a kernel that lasts for this test. */
  newKernel: (name?: string) => Promise<Kernel>;
  /** Spark's servers, which last for this test. */
  servers: SparkServers;
  /** One `local[2]` Spark for all the tests that leave it as they found it. */
  spark: ISpark;
  /** Open a notebook with these cells. */
  open: (kernel: Kernel, sources: string[]) => Promise<Notebook>;
}

interface IWorkerFixtures {
  environment: string;
  /** Where Jupyter's History Server is, while a test runs one. */
  historyPort: number;
  jupyter: Jupyter;
  /** One for all tests, since its caches of scripts halve the cost of loading JupyterLab. */
  profile: BrowserContext;
  keeper: PageKeeper;
  sharedSpark: ISpark;
}

export const test = base.extend<ITestFixtures, IWorkerFixtures>({
  environment: ['.venv', { option: true, scope: 'worker' }],
  // eslint-disable-next-line no-empty-pattern
  historyPort: [async ({}, use) => use(await freePort()), { scope: 'worker' }],
  jupyter: [
    async ({ environment, historyPort }, use) => {
      const ambari = await startAmbari();
      const endpoints = {
        cluster: { type: 'ambari', url: ambari.url, ...AMBARI_LOGIN },
        history: { type: 'history', url: `http://127.0.0.1:${historyPort}` }
      };
      const args = [
        `--Sparkwatch.endpoints=${JSON.stringify(endpoints)}`,
        `--KernelManager.transport=${KERNEL_TRANSPORT}`
      ];
      const jupyter = await Jupyter.start({ environment, args });
      await use(jupyter);
      await jupyter.stop();
      ambari.stop();
    },
    { scope: 'worker' }
  ],
  sharedSpark: [
    async ({ jupyter }, use) => {
      const kernel = await Kernel.start(jupyter);
      // Out of the way of the tests that expect Spark's own choice of port.
      await use({ kernel, ui: await kernel.startSpark('ui_port=4140') });
    },
    { scope: 'worker' }
  ],
  spark: async ({ sharedSpark }, use) => {
    await sharedSpark.kernel.untilIdle();
    await use(sharedSpark);
  },
  profile: [
    async ({ playwright }, use) => {
      const { viewport, actionTimeout, launchOptions } = BROWSER_OPTIONS;
      const options = { ...launchOptions, viewport };
      const profile = await playwright.chromium.launchPersistentContext('', options);
      profile.setDefaultTimeout(actionTimeout);
      await use(profile);
      await profile.close();
    },
    { scope: 'worker' }
  ],
  keeper: [
    async ({ profile, jupyter }, use) => use(new PageKeeper(profile, jupyter)),
    { scope: 'worker' }
  ],
  context: async ({ profile }, use) => use(profile),
  page: async ({ keeper, jupyter }, use, testInfo) => {
    const page = await keeper.take();
    jupyter.setSettings({});
    jupyter.setLivy();
    const faults: string[] = [];
    page.on('pageerror', error => {
      if (error.stack?.includes('jupyterlab-sparkwatch')) {
        faults.push(error.stack);
      }
    });
    page.on('console', message => {
      if (message.type() === 'error' && message.text().startsWith('Sparkwatch')) {
        faults.push(message.text());
      }
    });
    await use(page);
    await keeper.giveBack(page, testInfo.status === 'passed');
    expect(faults).toEqual([]);
  },
  gate: async ({ jupyter }, use) => {
    const gates: IGate[] = [];
    await use(() => {
      const name = randomUUID();
      gates.push({ name: `'${name}'`, open: () => jupyter.open(name) });
      return gates.at(-1)!;
    });
    gates.forEach(gate => gate.open());
  },
  newKernel: async ({ jupyter }, use) => {
    const kernels: Kernel[] = [];
    await use(async name => {
      kernels.push(await Kernel.start(jupyter, name));
      return kernels.at(-1)!;
    });
    await Promise.all(kernels.map(kernel => kernel.stop()));
  },
  servers: async ({ environment }, use) => {
    const servers = new SparkServers(environment);
    await use(servers);
    await servers.stop();
  },
  open: async ({ page, jupyter, keeper }, use) => {
    await use(async (kernel, sources) =>
      keeper.open(await Notebook.create(page, jupyter, kernel, sources))
    );
  }
});

export async function expectState(monitor: Locator, state: string): Promise<void> {
  await expect(monitor).toHaveAttribute('data-state', state);
}

export async function expectTasks(monitor: Locator, done: number, total: number): Promise<void> {
  const bar = monitor.getByRole('progressbar').first();
  await expect(bar).toHaveAttribute('aria-valuenow', String(done));
  await expect(bar).toHaveAttribute('aria-valuemax', String(total));
}

export async function expectJobs(monitor: Locator, jobs: ISparkJob[]): Promise<void> {
  expect(jobs.length).toBeGreaterThan(0);
  await expect(monitor).toHaveAttribute('data-jobs', jobs.map(job => job.jobId).join(' '));
}

/** Expect success, with exactly the jobs that Spark then lists, and every task that ran in them. */
export async function expectSuccess(
  monitor: Locator,
  askSpark: () => Promise<ISparkJob[]>
): Promise<void> {
  await expectState(monitor, 'succeeded');
  const jobs = await askSpark();
  await expectJobs(monitor, jobs);
  const tasks = jobs.reduce((sum, job) => sum + job.numCompletedTasks, 0);
  await expectTasks(monitor, tasks, tasks);
}
