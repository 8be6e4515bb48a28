import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import type { Browser, Page } from '@playwright/test';

import { Jupyter } from '../test/support/jupyter';
import { Kernel, SparkUi } from '../test/support/kernel';
import { Notebook } from '../test/support/notebook';
import { CONTENDERS, type IContender, KERNEL_ONLY, SPARKWATCH } from './contenders';
import { ENVIRONMENT } from './options';

/** One contender's own server, kernel, JVM and page, with nothing of the others in them. */
export interface ITurn {
  contender: IContender;
  page: Page;
  jupyter: Jupyter;
  kernel: Kernel;
  notebook: Notebook;
  spark: SparkUi;
}

/** The notebook's cell 0 starts Spark, and cell 1 is free for each measurement's code. */
export async function withTurn<T>(
  browser: Browser,
  contender: IContender,
  use: (turn: ITurn) => Promise<T>
): Promise<T> {
  const config = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-bench-'));
  writeConfiguration(config, contender);
  const isOurs = contender === SPARKWATCH;
  const jupyter = await Jupyter.start({
    environment: ENVIRONMENT,
    args: [`--ServerApp.jpserver_extensions=sparkwatch=${isOurs ? 'True' : 'False'}`],
    variables: {
      JUPYTER_CONFIG_PATH: config,
      IPYTHONDIR: config,
      // Spark as it comes: the tests' settings trade speed at work for speed of starting.
      SPARK_CONF_DIR: config,
      SPARKWATCH_DISABLE: isOurs || contender === KERNEL_ONLY ? '' : '1'
    }
  });
  const page = await browser.newPage();
  try {
    jupyter.setSettings({});
    const kernel = await Kernel.start(jupyter);
    const start = `${contender.setUp}
import time
from pyspark.sql import SparkSession
spark = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
sc = spark.sparkContext
print(sc.uiWebUrl, sc.applicationId, file=open("address", "w"), flush=True)`;
    const notebook = await (await Notebook.create(page, jupyter, kernel, [start, '', ''])).load();
    await notebook.run(0);
    await notebook.outputs(0);
    const address = fs.readFileSync(path.join(jupyter.home, 'notebooks/address'), 'utf8');
    const [url = '', appId = ''] = address.trim().split(' ');
    return await use({
      contender,
      page,
      jupyter,
      kernel,
      notebook,
      spark: new SparkUi(url, appId)
    });
  } finally {
    await page.close();
    await jupyter.stop();
    fs.rmSync(config, { recursive: true });
  }
}

/** Run code in the free cell, and return what it prints. */
export async function runInCell({ notebook }: ITurn, code: string): Promise<string> {
  await notebook.setSource(1, code);
  await notebook.select(1);
  await notebook.page.evaluate(() => window.jupyterapp.commands.execute('notebook:run-cell'));
  return (await notebook.outputs(1)).join('\n');
}

function writeConfiguration(folder: string, contender: IContender): void {
  const write = (name: string, text: string): void => {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  };
  const others = CONTENDERS.filter(each => each !== contender).flatMap(each => each.extensions);
  const disabledExtensions = Object.fromEntries(others.map(name => [name, true]));
  write('labconfig/page_config.json', JSON.stringify({ disabledExtensions }));
  const extensions = contender.kernelExtension ? [contender.kernelExtension] : [];
  write(
    'profile_default/ipython_kernel_config.json',
    JSON.stringify({ InteractiveShellApp: { extensions } })
  );
  write('spark-defaults.conf', 'spark.ui.showConsoleProgress false\n');
}
