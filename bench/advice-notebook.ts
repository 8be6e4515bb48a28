import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import zlib from 'node:zlib';

import type { NotebookPanel } from '@jupyterlab/notebook';
import { type Browser, expect } from '@playwright/test';

import { type ISavedRun, RUN_MIME_TYPE } from '../src/analysis/saved-runs/saved-run';
import { CELLS } from '../test/support/cells';
import { Jupyter } from '../test/support/jupyter';
import { Kernel } from '../test/support/kernel';
import type { Row } from '../test/support/logs';
import { Notebook } from '../test/support/notebook';
import { ROOT } from '../test/support/processes';
import { ENVIRONMENT, IS_RECORDED } from './options';

/** Plans are read after a run has ended. Its summary is final once it has stayed the same this long. */
const SETTLED_MS = 1500;

/** One cell of real JupyterLab, on a Spark with its default settings that writes an event log. */
export class AdviceNotebook {
  static async start(browser: Browser): Promise<AdviceNotebook> {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-bench-'));
    const python = path.join(ROOT, ENVIRONMENT, 'bin/python');
    const home = execFileSync(python, ['-c', 'import pyspark; print(pyspark.__path__[0], end="")']);
    const source = path.join(CELLS, 'SlowRenames.java');
    execFileSync('javac', ['-cp', `${home}/jars/*`, '-proc:none', '-d', folder, source]);
    fs.mkdirSync(path.join(folder, 'events'));
    const settings = {
      'eventLog.enabled': true,
      'eventLog.dir': path.join(folder, 'events'),
      'eventLog.compress': false,
      'eventLog.rolling.enabled': false,
      'driver.extraClassPath': folder,
      'hadoop.fs.slow.impl': 'SlowRenames'
    };
    const lines = Object.entries(settings).map(([key, value]) => `spark.${key} ${value}\n`);
    fs.writeFileSync(path.join(folder, 'spark-defaults.conf'), lines.join(''));
    const jupyter = await Jupyter.start({
      environment: ENVIRONMENT,
      variables: { SPARK_CONF_DIR: folder }
    });
    jupyter.setSettings({});
    const kernel = await Kernel.start(jupyter);
    const page = await browser.newPage();
    page.setDefaultTimeout(600_000);
    const notebook = await (await Notebook.create(page, jupyter, kernel, ['', ''])).load();
    return new AdviceNotebook(folder, jupyter, kernel, notebook);
  }

  private constructor(
    private readonly _folder: string,
    private readonly _jupyter: Jupyter,
    readonly kernel: Kernel,
    private readonly _notebook: Notebook
  ) {}

  /** Returns the summary that the notebook saves. A recording keeps the run under `title`. */
  async run(title: string, code: string): Promise<ISavedRun> {
    const notebook = this._notebook;
    await notebook.setSource(0, code);
    await notebook.select(0);
    await notebook.page.evaluate(() => window.jupyterapp.commands.execute('notebook:run-cell'));
    await expect(notebook.monitor(0)).toHaveAttribute('data-state', /succeeded|failed/);
    let [last, summary] = ['', await this._summary()];
    while (!summary || JSON.stringify(summary) !== last) {
      last = JSON.stringify(summary);
      await notebook.page.waitForTimeout(SETTLED_MS);
      summary = await this._summary();
    }
    expect(summary.state, `${title}: ${(await notebook.outputs(0)).join()}`).toBe('succeeded');
    const { url, token } = this._jupyter;
    const reply = await fetch(`${url}sparkwatch/kernels/${this.kernel.id}?token=${token}`);
    const { description } = (await reply.json()) as Row;
    this._runs[title] = description.runs.find((run: Row) => run.id === summary.runId);
    return summary;
  }

  /** Press Apply as a person does. Returns the code to run now, or undefined if there is no Apply. */
  async apply(kind: string): Promise<string | undefined> {
    const notebook = this._notebook;
    const button = notebook
      .monitor(0)
      .locator(`[data-finding="${kind}"]`)
      .getByRole('button', { name: 'Apply' });
    if ((await button.count()) === 0) {
      return undefined;
    }
    const before = await notebook.source(0);
    await button.click();
    await notebook.answer('Apply');
    await expect.poll(() => notebook.source(0)).not.toBe(before);
    return notebook.page.evaluate(() => {
      const { sharedModel } = (window.jupyterapp.shell.currentWidget as NotebookPanel).context
        .model;
      const code = sharedModel.cells.map(cell => cell.getSource()).join('\n');
      sharedModel.deleteCellRange(0, sharedModel.cells.length - 2);
      return code;
    });
  }

  /** With `--record`, the log and the runs are kept: of all cells in place of the earlier recordings, or else after them. */
  async stop(recorded?: 'all' | 'some'): Promise<void> {
    try {
      const version = await this.kernel.execute('import pyspark; print(pyspark.__version__)');
      // A cell may have ended the JVM. Its log is still worth keeping, and that cell's error showing.
      await this.kernel.execute('spark.stop()').catch(() => undefined);
      if (IS_RECORDED && recorded) {
        this._record(
          path.join(ROOT, 'test/recordings', `spark-${parseFloat(version)}`),
          recorded === 'all'
        );
      }
    } finally {
      await this._notebook.page.close();
      await this._jupyter.stop();
      fs.rmSync(this._folder, { recursive: true });
    }
  }

  private async _summary(): Promise<ISavedRun | undefined> {
    const { cells } = (await this._notebook.unsaved()) as Row;
    return cells[0].outputs.find((each: Row) => each.data?.[RUN_MIME_TYPE])?.data[RUN_MIME_TYPE];
  }

  private _record(folder: string, isOfAll: boolean): void {
    if (isOfAll) {
      fs.rmSync(folder, { recursive: true, force: true });
    }
    fs.mkdirSync(folder, { recursive: true });
    const earlier = fs.readdirSync(folder).filter(name => name.endsWith('.log.br'));
    const stem = path.join(folder, String(earlier.length + 1));
    const events = path.join(this._folder, 'events');
    const [log = ''] = fs.readdirSync(events).filter(name => !name.startsWith('.'));
    const lines = fs.readFileSync(path.join(events, log), 'utf8').split('\n').map(withoutMachine);
    const write = (file: string, text: string): void => {
      const { BROTLI_PARAM_LGWIN, BROTLI_PARAM_QUALITY } = zlib.constants;
      const params = { [BROTLI_PARAM_LGWIN]: 24, [BROTLI_PARAM_QUALITY]: 9 };
      fs.writeFileSync(file, zlib.brotliCompressSync(text, { params }));
    };
    write(`${stem}.log.br`, lines.join('\n'));
    write(`${stem}.runs.br`, JSON.stringify(this._runs));
  }

  private readonly _runs: Record<string, unknown> = {};
}

/** An event without what tells of the machine that it was recorded on. */
function withoutMachine(line: string): string {
  const blank = {
    'JVM Information': {},
    'System Properties': {},
    'Hadoop Properties': {},
    'Classpath Entries': {}
  };
  const event = line.includes('"SparkListenerEnvironmentUpdate"')
    ? JSON.stringify({ ...JSON.parse(line), ...blank })
    : line;
  return event.replaceAll(ROOT, '/project').replaceAll(`${os.homedir()}/`, '/home/user/');
}
