import { act, render, screen, within } from '@testing-library/react';
import React from 'react';

import { digestOf } from '../../src/analysis/digest';
import type { IEndpoint } from '../../src/model/endpoint';
import { problem, ProblemError } from '../../src/model/problems';
import type {
  IClusterActions,
  INotebookView,
  ISessionPanelProps
} from '../../src/views/session/panel-props';
import SessionPanel from '../../src/views/session/session-panel';
import { StatusItem } from '../../src/views/session/status-item';
import { answer, ListedSpark, type Row } from '../support/recorded-spark';
import { busySpark, type ISituation, sessionOf } from './support/runs';
import {
  button,
  buttonsIn,
  cellsIn,
  factsIn,
  fill,
  pass,
  press,
  region,
  textsOf,
  user
} from './support/user';

/** Two executors of two cores, with the default heap of 1g. */
const APPLICATION = 'data-skew';
const SETTINGS = Object.fromEntries((answer(APPLICATION, 'environment') as Row).sparkProperties);
const FACTS = {
  appId: SETTINGS['spark.app.id'],
  appName: SETTINGS['spark.app.name'],
  master: SETTINGS['spark.master'],
  version: '4.3.0',
  executorMemory: 1024 ** 3
};
const endpoint = (type: IEndpoint['type']): IEndpoint => ({
  id: type,
  name: `Our ${type}`,
  url: 'http://127.0.0.1:1',
  type,
  auth: 'none',
  source: 'the configuration'
});
const overview = (more: object) => async () => ({
  endpoints: [],
  sessions: [],
  problems: [],
  ...more
});
const idleSession = (situation: ISituation = {}) =>
  sessionOf(ListedSpark.recorded(APPLICATION), {
    ...situation,
    facts: { ...FACTS, ...situation.facts }
  });

describe('the status item', () => {
  const status = () => button(/^Spark/);

  it('shows the size of an idle session, and opens the panel', async () => {
    const onClick = jest.fn();
    render(<StatusItem session={(await idleSession()).session} onClick={onClick} />);
    expect(status().textContent).toBe('Spark · idle · 2 executors, 4 cores, 2.1 GB');
    await user.click(status());
    expect(onClick).toHaveBeenCalled();
  });

  it.each<[string, ISituation]>([
    ['Spark · busy · 1 executor, 2 cores · 1 job running', {}],
    ['Spark · starting', { facts: { state: 'starting' } }],
    ['Spark · stopped', { facts: { state: 'stopped' } }],
    ['Spark · driver gone', { readProblem: problem('unreachable') }],
    ["Spark · busy · Livy's progress only", { readProblem: problem('ui-out-of-reach') }]
  ])('says "%s"', async (words, situation) => {
    render(
      <StatusItem session={(await sessionOf(busySpark(), situation)).session} onClick={jest.fn()} />
    );
    expect(status().textContent).toBe(words);
  });

  it('gives the cause and the remedy where a kernel cannot be monitored', () => {
    const session = { state: 'none', problem: problem('not-python', 'R'), runningJobs: 0 } as const;
    render(<StatusItem session={session} onClick={jest.fn()} />);
    expect(status().textContent).toBe('Spark not monitored · not a Python kernel');
    expect(status()).toHaveAccessibleDescription(/not a Python kernel \(R\)\. To watch Spark/);
  });

  it('warns of an expiry and of a changed configuration, and offers to apply that', async () => {
    const session = { ...(await sessionOf(busySpark())).session, expiresInMinutes: 4 };
    const onApply = jest.fn();
    render(<StatusItem session={session} onClick={jest.fn()} onApply={onApply} />);
    expect(status().textContent).toBe(
      'Spark · busy · 1 executor, 2 cores · expires in 4 min, configuration changed, not applied'
    );
    await press('Apply');
    expect(onApply).toHaveBeenCalled();
  });
});

interface IGiven extends ISituation {
  notebook?: Partial<INotebookView>;
  cluster?: Partial<IClusterActions>;
  panel?: Partial<ISessionPanelProps>;
}

async function showPanel(given: IGiven = {}) {
  const { session, workers } = await idleSession(given);
  const notebook: INotebookView = {
    name: 'sales.ipynb',
    session,
    workers,
    master: FACTS.master,
    cellSettings: undefined,
    unapplied: undefined,
    now: () => session.facts!.startedAt + 65_000,
    readSettings: jest.fn(async () => SETTINGS),
    readLog: jest.fn(async () => []),
    readEmitter: jest.fn(),
    write: jest.fn(async () => undefined),
    readHistories: () => [],
    onRestore: jest.fn(),
    onApply: jest.fn(),
    onInspect: jest.fn(),
    onStart: jest.fn(),
    onStop: jest.fn(),
    ...given.notebook
  };
  const cluster: IClusterActions = {
    readOverview: jest.fn(overview({})),
    readSessions: jest.fn(),
    readDefaults: jest.fn(),
    checkConnection: jest.fn(),
    stopHeld: jest.fn(async () => undefined),
    stopListed: jest.fn(async () => undefined),
    onOpenNotebook: jest.fn(),
    ...given.cluster
  };
  const props = { notebook, cluster, isEnabled: true, isVisible: true, ...given.panel };
  const view = await act(async () => render(<SessionPanel {...props} />));
  const setVisible = (isVisible: boolean) =>
    act(async () => view.rerender(<SessionPanel {...props} isVisible={isVisible} />));
  return { notebook, cluster, panel: view.container, setVisible };
}

async function open(name: string): Promise<HTMLElement> {
  await press(name);
  return region(name);
}

describe('the session panel', () => {
  it("shows a session's facts and executors, and its buttons work", async () => {
    const { panel, notebook } = await showPanel();
    expect(factsIn(panel)).toEqual({
      Notebook: 'sales.ipynb',
      State: 'idle',
      'Up for': '1 min 5 s',
      Application: 'data-skew',
      Id: 'app-20261220001812-0000',
      Master: 'local-cluster[2,2,1024]',
      Spark: '4.3.0',
      Size: '2 executors, 4 cores, 2.1 GB'
    });
    expect(cellsIn(region('Executors'))).toEqual([
      ['0stdoutstderr', '2', '14 done', '0 B of 456 MB'],
      ['1stdoutstderr', '2', '14 done', '0 B of 456 MB']
    ]);
    expect(screen.getAllByRole('link', { name: 'stderr' })[1]).toHaveAttribute(
      'href',
      answer(APPLICATION, 'allexecutors')[1].executorLogs.stderr
    );
    await press('Inspect');
    await press('Stop');
    expect(notebook.onInspect).toHaveBeenCalled();
    expect(notebook.onStop).toHaveBeenCalled();
  });

  it('offers to start a stopped session again', async () => {
    const { panel, notebook } = await showPanel({ facts: { state: 'stopped' } });
    expect(buttonsIn(panel)).not.toContain('Stop');
    expect(factsIn(panel)).not.toHaveProperty('Up for');
    await press('Start again');
    expect(notebook.onStart).toHaveBeenCalled();
  });

  it('names the settings in which the %%configure cell differs from the session', async () => {
    const { panel, notebook } = await showPanel({ notebook: { unapplied: ['a', 'b'] } });
    expect(panel).toHaveTextContent('The %%configure cell differs from the session in a, b.');
    await press('Apply and restart');
    expect(notebook.onApply).toHaveBeenCalled();
  });

  it.each<[string, IGiven]>([
    ['sales.ipynb has no Spark session yet', { notebook: { session: undefined } }],
    ['Open a notebook', { panel: { notebook: undefined } }],
    ['Sparkwatch is off', { panel: { notebook: undefined, isEnabled: false } }]
  ])('says "%s" where it has no session to show', async (words, given) => {
    expect((await showPanel(given)).panel).toHaveTextContent(words);
  });

  it('reads nothing for a section until the keyboard or the mouse opens it', async () => {
    const { notebook, cluster } = await showPanel();
    for (const read of [notebook.readSettings, notebook.readLog, cluster.readOverview]) {
      expect(read).not.toHaveBeenCalled();
    }
    button('Configuration').focus();
    await user.keyboard('{Enter}');
    expect(button('Configuration')).toHaveAttribute('aria-expanded', 'true');
    expect(await screen.findByText('spark.executor.cores')).toBeInTheDocument();
  });
});

describe('Configuration', () => {
  const requested = [
    { origin: 'spark-defaults.conf', settings: { 'spark.ui.showConsoleProgress': 'false' } },
    { origin: "notebook's code", settings: { 'spark.master': FACTS.master } },
    {
      origin: '%%configure',
      settings: { 'spark.executor.cores': '3', 'spark.sql.shuffle.partitions': '16' }
    }
  ];
  const setting = (key: string) => screen.getByText(key).closest('tbody')!;
  const cells = (key: string) => textsOf(within(setting(key)).getAllByRole('cell'));

  it('sets what was requested beside what Spark runs with, and marks a difference', async () => {
    await showPanel({ facts: { requested } });
    await open('Configuration');
    expect(cells('spark.sql.shuffle.partitions')).toEqual(['16', '16', '%%configure']);
    expect(cells('spark.master')).toEqual([FACTS.master, FACTS.master, "notebook's code"]);
    expect(cells('spark.executor.cores')).toEqual(['3', '2', 'Spark']);
    expect(setting('spark.executor.cores')).toContainElement(
      screen.getByRole('img', { name: 'Not as requested' })
    );
  });

  it("keeps the site's defaults behind the search and a button", async () => {
    await showPanel({ facts: { requested } });
    const section = await open('Configuration');
    expect(section).not.toHaveTextContent('showConsoleProgress');
    await fill(screen.getByRole('searchbox'), 'showConsole');
    expect(cellsIn(section)).toEqual([
      ['spark.ui.showConsoleProgress'],
      ['false', 'false', 'spark-defaults.conf']
    ]);
    await user.clear(screen.getByRole('searchbox'));
    await press(/^Show all \d+ settings$/);
    Object.keys(SETTINGS).forEach(key => expect(section).toHaveTextContent(key));
  });

  it("draws the heap that was set, with half of Spark's own figure as storage", async () => {
    const readSettings = async () => ({ ...SETTINGS, 'spark.executor.memory': '768m' });
    const { workers } = await sessionOf(ListedSpark.recorded('spill'));
    await showPanel({ notebook: { readSettings, workers } });
    await open('Configuration');
    const { maxMemory } = answer('spill', 'allexecutors')[0];
    expect(screen.getByRole('figure')).toHaveTextContent('Heap 805 MB');
    expect(screen.getByRole('figure')).toHaveTextContent(
      `Storage ${Math.round(maxMemory / 2e6)} MB`
    );
  });

  it('shows only the request where Spark cannot be read', async () => {
    const { notebook } = await showPanel({ facts: { requested, readable: false } });
    expect(await open('Configuration')).toHaveTextContent('only the request is known');
    expect(cells('spark.executor.cores')).toEqual(['3', '–', '%%configure']);
    expect(notebook.readSettings).not.toHaveBeenCalled();
  });
});

describe('Size', () => {
  const WRITE = 'Write the %%configure cell';
  const SIZE = { Executors: '2', 'Cores for each': '1', 'Memory for each': '768m' };
  const field = (name: string) => screen.getByRole('textbox', { name });
  async function type(notebook: Partial<INotebookView>, values: Record<string, string>) {
    const shown = await showPanel({ notebook });
    await open('Size');
    for (const [name, value] of Object.entries(values)) {
      await fill(field(name), value);
    }
    return shown.notebook;
  }

  it('says how many executors fit on a node, and asks a standalone master for cores', async () => {
    const node = { "A node's cores": '8', "A node's memory": '4g' };
    const { write } = await type({ master: 'spark://127.0.0.1:7077' }, { ...SIZE, ...node });
    expect(screen.getByRole('status')).toHaveTextContent(
      '5 fit on a node, leaving 3 cores and 268 MB unused. 2 take 1 node.'
    );
    await press(WRITE);
    expect(write).toHaveBeenCalledWith({
      executorMemory: '768m',
      executorCores: 1,
      'spark.cores.max': 2
    });
    expect(field("A node's cores")).toHaveValue('8');
  });

  it("counts YARN's overhead of 384 MiB, and asks YARN for a number of executors", async () => {
    const node = { "A node's cores": '8', "A node's memory": '1g' };
    const { write } = await type({ master: 'yarn' }, { ...SIZE, ...node });
    expect(screen.getByRole('figure')).toHaveTextContent(/Container 1.2 GB.*Overhead 403 MB/);
    expect(screen.getByRole('status')).toHaveTextContent(
      'None fits on a node, for lack of memory.'
    );
    await press(WRITE);
    expect(write).toHaveBeenCalledWith({
      executorMemory: '768m',
      executorCores: 1,
      numExecutors: 2
    });
  });

  it("starts from the cell's settings, and in local mode has only the driver's memory", async () => {
    await type({ master: 'local[2]', cellSettings: { 'spark.driver.memory': '2g' } }, {});
    expect(screen.getAllByRole('textbox')).toEqual([field("Driver's memory")]);
    expect(field("Driver's memory")).toHaveValue('2g');
  });

  it('does not write a size that is not one', async () => {
    const { write } = await type({}, { 'Memory for each': '4 gigs' });
    await press(WRITE);
    expect(field('Memory for each')).toBeInvalid();
    expect(write).not.toHaveBeenCalled();
  });

  it('says why the cell could not be written, and keeps what was typed', async () => {
    await type({ write: () => Promise.reject(new ProblemError('unreadable-cell')) }, SIZE);
    await press(WRITE);
    expect(await screen.findByText('The %%configure cell cannot be read.')).toBeInTheDocument();
    expect(field('Memory for each')).toHaveValue('768m');
  });
});

describe('Driver log', () => {
  const LINES = [
    '26/12/20 00:18:28 INFO DAGScheduler: Got job 0',
    '26/12/20 00:18:29 WARN TaskSetManager: Lost task 1.0',
    '26/12/20 00:18:30 ERROR a: <i>Mine',
    '\tat a.B.c(B.java:1)'
  ];
  const records = () =>
    [...document.querySelectorAll('[data-level]')].map(each => each.textContent);

  it('is searched in any case, is filtered by level, and shows markup as text', async () => {
    await showPanel({ notebook: { readLog: async () => LINES } });
    expect(await open('Driver log')).toHaveTextContent('3 records.');
    await fill(screen.getByRole('searchbox'), 'dagscheduler');
    expect(records()).toEqual([LINES[0]]);
    expect(screen.getByText(LINES[0])).toHaveAttribute('data-level', 'INFO');
    await user.clear(screen.getByRole('searchbox'));
    await user.selectOptions(screen.getByLabelText('Level'), 'Errors');
    expect(records()).toEqual([`${LINES[2]}\n${LINES[3]}`]);
  });

  it('shows the last 500 records of a long log', async () => {
    const readLog = async () => Array.from({ length: 1200 }, (_, line) => `line ${line}`);
    await showPanel({ notebook: { readLog } });
    expect(await open('Driver log')).toHaveTextContent('The last 500 of 1,200 records.');
    expect(records()[0]).toBe('line 700');
  });

  it('follows the log while the panel is visible, and keeps it when a read fails', async () => {
    jest.useFakeTimers();
    const readLog = jest
      .fn()
      .mockResolvedValueOnce(['first'])
      .mockResolvedValueOnce(['first', 'second'])
      .mockRejectedValue(new ProblemError('server-unreachable'));
    const { setVisible } = await showPanel({ notebook: { readLog } });
    const section = await open('Driver log');
    await pass(3000);
    expect(records()).toEqual(['first', 'second']);
    await pass(3000);
    expect(section).toHaveTextContent('The Jupyter server does not answer.');
    expect(records()).toEqual(['first', 'second']);
    await setVisible(false);
    await pass(60_000);
    expect(readLog).toHaveBeenCalledTimes(3);
  });

  it('says that Spark Connect gives out no log', async () => {
    await showPanel({ facts: { kind: 'connect' } });
    expect(await open('Driver log')).toHaveTextContent('does not give out its log');
  });
});

describe('Emitter', () => {
  const hub = { name: 'hub', type: 'AzureEventHub', sent: 1200, waitingBytes: 0, isFailing: false };

  it.each([
    [{}, 'It starts with the application.'],
    [{ notes: ['No destination is set.'] }, 'No destination is set.'],
    [{ destinations: [hub], isDone: true }, 'hub1,200nothingAll has been delivered.'],
    [
      { destinations: [{ ...hub, waitingBytes: 5000, isFailing: true, lastError: 'Refused.' }] },
      'hub1,2005 KBhub is failing. Refused.'
    ],
    [
      { destinations: [{ ...hub, lastError: 'Refused.' }] },
      'hub works again. Its last error: Refused.'
    ]
  ])('shows the status %j', async (status, words) => {
    const readEmitter = async () => ({
      destinations: [],
      notes: [],
      isDone: false,
      isSpent: false,
      ...status
    });
    await showPanel({ facts: { hasEmitter: true }, notebook: { readEmitter } });
    expect(region('Emitter')).toHaveTextContent(words);
  });
});

it('Runs compared names the fastest configuration, and offers to restore one', async () => {
  const run = (partitions: string, ms: number) => ({
    runId: partitions,
    code: digestOf('join()'),
    ms,
    kinds: [],
    settings: { 'spark.sql.shuffle.partitions': partitions }
  });
  const runs = [run('2000', 30_000), run('8', 4000)];
  const readHistories = () => [{ label: 'Cell 1', source: 'join()', runs }];
  const { notebook } = await showPanel({ notebook: { readHistories } });
  const groups = within(await open('Runs compared')).getAllByRole('group');
  expect(textsOf(groups)).toEqual([
    'Configuration 1Restoresql.shuffle.partitions = 2000Cell 130 s',
    'Configuration 2, the fastestRestoresql.shuffle.partitions = 8Cell 14 s'
  ]);
  await press('Restore', groups[1]);
  expect(notebook.onRestore).toHaveBeenCalledWith(runs[1].settings);
});

describe('Cluster defaults', () => {
  it('shows what each version changed, leaves out one that changed nothing, and shows markup as text', async () => {
    const first = { 'spark.executor.memory': '2g', 'spark.yarn.queue': 'default' };
    const version = (number: number, note: string, settings: Record<string, string>) => ({
      version: number,
      user: 'admin',
      time: Date.UTC(2026, 0, number),
      note,
      current: number === 3,
      group: 'Default',
      settings
    });
    const versions = [
      version(3, '<b>More</b> memory', {
        'spark.executor.memory': '6g',
        'spark.my.password': '********'
      }),
      version(2, 'Another file of the service', first),
      version(1, 'Initial configurations', first)
    ];
    const readOverview = overview({ endpoints: [endpoint('ambari')] });
    await showPanel({
      cluster: { readOverview, readDefaults: async () => ({ type: 'spark2-defaults', versions }) }
    });
    const section = await open('Cluster defaults');
    expect(await screen.findByText('Now: 2 settings')).toBeVisible();
    expect(textsOf(within(section).getAllByText(/^Version/))).toEqual(['Version 3', 'Version 1']);
    const latest = screen.getByText('<b>More</b> memory').parentElement!;
    expect(textsOf(within(latest).getAllByRole('listitem'))).toEqual([
      'spark.executor.memory 2g → 6g',
      'spark.my.password added: ********',
      'spark.yarn.queue default → removed'
    ]);
  });

  it('says how to add Ambari where there is none', async () => {
    await showPanel();
    expect(await open('Cluster defaults')).toHaveTextContent('Add an endpoint of type "ambari"');
  });
});

describe('All sessions', () => {
  const livy = endpoint('livy');
  const local = { id: 'a', kernelId: 'k', notebook: 'a.ipynb', state: 'running', name: 'Local' };
  const remote = { ...local, id: 'b', notebook: 'b.ipynb', endpointId: 'livy', livyId: '1' };
  const listed = ['1', '2', '3'].map(id => ({
    id,
    state: 'idle',
    isAbandoned: id === '2',
    hasEnded: false
  }));
  const withSessions = {
    readOverview: overview({ endpoints: [livy], sessions: [local, remote] }),
    readSessions: async () => ({ sessions: listed, isCut: false })
  };

  it("lists the kernels' sessions and Livy's, and says whose each one is", async () => {
    const { cluster } = await showPanel({ cluster: withSessions });
    const section = await open('All sessions');
    expect(textsOf(within(section).getAllByRole('listitem'))).toEqual([
      'Localrunninga.ipynbStop',
      '1idleb.ipynbStop',
      '2idle Abandoned: its kernel is gone.Stop',
      '3idleNo notebook here holds it.Stop'
    ]);
    await press('b.ipynb');
    expect(cluster.onOpenNotebook).toHaveBeenCalledWith('b.ipynb');
  });

  it('shows only the newest of the sessions that have ended, after the live ones', async () => {
    const ended = Array.from({ length: 30 }, (_, at) => ({
      id: `${at + 10}`,
      state: 'killed',
      isAbandoned: false,
      hasEnded: true
    }));
    const readSessions = async () => ({ sessions: [...ended, ...listed], isCut: true });
    await showPanel({ cluster: { ...withSessions, readSessions } });
    const section = await open('All sessions');
    const titles = [...section.querySelectorAll('strong')].map(each => each.textContent);
    expect(titles).toEqual(['Local', '1', '2', '3', '39', '38', '37', '36', '35']);
    expect(section).toHaveTextContent('not shown: 25. Only the newest 33 sessions were read.');
  });

  it('stops a session through the kernel that holds it, or else through Livy', async () => {
    const { cluster } = await showPanel({ cluster: withSessions });
    await open('All sessions');
    for (const name of ['Stop Local', 'Stop 1', 'Stop 2']) {
      await press(name);
    }
    expect(jest.mocked(cluster.stopHeld).mock.calls).toEqual([[local], [remote]]);
    expect(jest.mocked(cluster.stopListed).mock.calls).toEqual([[livy, listed[1]]]);
  });

  it('tells the result of checking a connection', async () => {
    const checkConnection = jest
      .fn()
      .mockResolvedValueOnce({ dialect: 'apache', version: '0.8.0' })
      .mockRejectedValueOnce(new ProblemError('endpoint-tls', 'The certificate has expired.'));
    await showPanel({ cluster: { ...withSessions, checkConnection } });
    await open('All sessions');
    await press('Check connection');
    expect(screen.getByRole('status')).toHaveTextContent(`Livy 0.8.0 answers at ${livy.url}.`);
    await press('Check connection');
    expect(screen.getByRole('status')).toHaveTextContent(
      'Failed, TLS fault: The certificate has expired.'
    );
  });

  it('says that there are none, and why an endpoint could not be read', async () => {
    await showPanel({ cluster: { readOverview: overview({ problems: ['It has no url.'] }) } });
    expect(await open('All sessions')).toHaveTextContent(
      'It has no url.No notebook has a Spark session.'
    );
  });
});
