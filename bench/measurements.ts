import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';

import type { Request } from '@playwright/test';

import { Notebook } from '../test/support/notebook';
import { ROOT } from '../test/support/processes';
import type { IContender } from './contenders';
import { PageMeter, untilQuiet } from './page-meter';
import { median } from './report';
import { ENVIRONMENT } from './options';
import { type ITurn, runInCell } from './turn';

const PACED_TASKS = 40;
const EMPTY_TASKS = 10_000;
const PLAIN_CELLS = 200;
const REST_MS = 30_000;

/** Start the Python workers, and let the JVM compile its scheduler. */
export async function warmUp(turn: ITurn): Promise<void> {
  await runInCell(
    turn,
    'sc.range(4, numSlices=4).count(); sc._jsc.sc().range(0, 2000, 1, 2000).count()'
  );
  await untilQuiet(turn.page);
}

/** The median time from a task's end, as Spark has it, to the page's count. */
export async function lagMs(turn: ITurn, selector: string): Promise<number> {
  const watch = await turn.notebook.cell(1).evaluateHandle(
    (cell, { selector, total }) => {
      const shownAt: number[] = [];
      const observer = new MutationObserver(() => {
        const count = /^(\d+)\/(\d+)/.exec(cell.querySelector(selector)?.textContent ?? '');
        while (Number(count?.[2]) === total && shownAt.length < Number(count?.[1])) {
          shownAt.push(Date.now());
        }
      });
      observer.observe(cell, { subtree: true, childList: true, characterData: true });
      return { shownAt, observer };
    },
    { selector, total: PACED_TASKS }
  );
  await runPacedTasks(turn);
  await untilQuiet(turn.page);
  const shownAt = await watch.evaluate(({ shownAt, observer }) => (observer.disconnect(), shownAt));
  const stageId = (await turn.spark.jobs()).at(-1)?.stageIds[0];
  const tasks = await turn.spark.get<{ launchTime: string; duration: number }[]>(
    `stages/${stageId}/0/taskList?length=${PACED_TASKS}`
  );
  const ends = tasks
    .map(task => Date.parse(task.launchTime.replace('GMT', 'Z')) + task.duration)
    .sort((a, b) => a - b);
  if (shownAt.length < PACED_TASKS / 2) {
    throw new Error(`${turn.contender.name} showed ${shownAt.length} of ${PACED_TASKS} tasks`);
  }
  return median(shownAt.map((time, index) => time - (ends[index] ?? NaN)));
}

export async function runPacedTasks(turn: ITurn): Promise<void> {
  const task = 'lambda n: time.sleep(0.5 + n * 0.618 % 1 / 2)';
  await runInCell(turn, `sc.range(${PACED_TASKS}, numSlices=${PACED_TASKS}).foreach(${task})`);
}

/** A stage of empty JVM tasks: its time in the kernel, and the page's main-thread time meanwhile. */
export async function race(turn: ITurn): Promise<{ jobMs: number; browserMs: number }> {
  await untilQuiet(turn.page);
  const meter = await PageMeter.of(turn.page);
  const before = await meter.busyMs();
  const printed = await runInCell(
    turn,
    `began = time.perf_counter()
sc._jsc.sc().range(0, ${EMPTY_TASKS}, 1, ${EMPTY_TASKS}).count()
print(f"took {1000 * (time.perf_counter() - began)}")`
  );
  const browserMs = (await meter.busyMs()) - before;
  await meter.detach();
  return { jobMs: Number(/took ([\d.]+)/.exec(printed)?.[1]), browserMs };
}

/** Requests for the session in 5 s, with no cell running. */
export async function requestsAtRest(turn: ITurn): Promise<number> {
  await untilQuiet(turn.page);
  let count = 0;
  const note = (request: Request): void => {
    count += Number(request.url().includes('/sparkwatch/kernels/'));
  };
  turn.page.on('request', note);
  await sleep(REST_MS);
  // Left on, it would make this turn alone pay for reporting each later request.
  turn.page.off('request', note);
  return (count * 5000) / REST_MS;
}

/** Cells that do no Spark work, in the kernel that holds the session. The first run is not counted. */
export async function openPlainCells(turn: ITurn): Promise<void> {
  const sources = Array.from({ length: PLAIN_CELLS }, (_, index) => `value = ${index}`);
  await (await Notebook.create(turn.page, turn.jupyter, turn.kernel, sources)).load();
  await runAllMs(turn);
  await untilQuiet(turn.page);
}

export async function runAllMs({ page }: ITurn): Promise<number> {
  await untilQuiet(page);
  return page.evaluate(async () => {
    const began = performance.now();
    await window.jupyterapp.commands.execute('notebook:run-all-cells');
    return performance.now() - began;
  });
}

/** Gzipped kilobytes: what the page has fetched of ours, or the whole of a peer's bundle. */
export async function scriptKb({ page, contender }: ITurn): Promise<number> {
  const urls = await page.evaluate(() =>
    performance.getEntriesByType('resource').map(each => each.name)
  );
  const fetched = urls
    .map(url => new URL(url).pathname)
    .filter(url => url.includes('/jupyterlab-sparkwatch/static/'));
  const files = filesOf(contender, fetched);
  if (!files.length) {
    throw new Error(`No script of ${contender.name} was found`);
  }
  return files.reduce((sum, file) => sum + gzipSync(fs.readFileSync(file)).length, 0) / 1000;
}

function filesOf({ bundle }: IContender, fetched: string[]): string[] {
  const environment = path.join(ROOT, ENVIRONMENT);
  if (bundle) {
    const all = fs.readdirSync(environment, { recursive: true, encoding: 'utf8' });
    const files = all
      .filter(file => bundle.test(file))
      .map(file => fs.realpathSync(path.join(environment, file)));
    return [...new Set(files)];
  }
  const folder = path.join(environment, 'share/jupyter/labextensions/jupyterlab-sparkwatch/static');
  return fetched.map(url => path.join(folder, path.basename(url)));
}
