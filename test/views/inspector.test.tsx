/** The figures are Spark's recorded answers, or what test/recordings/README.md says was planted. */

import { act, fireEvent, render, screen, within } from '@testing-library/react';
import React from 'react';

import type { TabName } from '../../src/analysis/inspection/place';
import { ProblemError } from '../../src/model/problems';
import { ApplicationTab } from '../../src/views/finished-applications/application-tab';
import { type ILiveSession, Links } from '../../src/views/inspector/host-contexts';
import { type IInspectorProps, Inspector } from '../../src/views/inspector/inspector';
import { LiveInspector } from '../../src/views/inspector/live-inspector';
import { bytesOf, fileOf, type Row } from '../support/logs';
import { answer } from '../support/recorded-spark';
import { applicationIn, recordedApplication } from './support/applications';
import { setOnScreen } from './support/screen';
import {
  button,
  cellsIn,
  click,
  copyOf,
  downloadOf,
  factsIn,
  fill,
  pass,
  press,
  region,
  rowsIn,
  textsOf,
  user
} from './support/user';

async function inspect(name: string, wantedPlace?: IInspectorProps['wantedPlace']) {
  return render(<Inspector {...await recordedApplication(name)} wantedPlace={wantedPlace} />);
}

const tab = (name: TabName) => screen.getByRole('tab', { name });
const openTab = () => screen.getByRole('tab', { selected: true }).textContent;
const panel = () => screen.getByRole('tabpanel');
const rows = (title: string) => rowsIn(region(title));
const choose = (label: string, value: string) =>
  user.selectOptions(screen.getByLabelText(label), value);
const stageNode = (id: number) => document.querySelector<HTMLElement>(`[data-stage="${id}"]`)!;

describe('every tab', () => {
  const EXPECTED: Record<TabName, string> = {
    Overview: 'Where the time went',
    SQL: 'cross join',
    Diagnosis: 'No stage is skewed',
    Jobs: '1 to 25 of 32',
    Stages: 'write parquet',
    Graph: 'Zoom to fit',
    Data: 'default.region_totals',
    Executors: 'driver',
    Storage: '304 KB',
    Environment: 'spark.eventLog.enabled',
    Metrics: 'Where task time goes',
    Logs: 'Spark names no log',
    'What If': 'will not help',
    Compare: 'Open a second inspector'
  };
  const NAMES = Object.keys(EXPECTED) as TabName[];

  it('has its figures, and its section of the manual as help', async () => {
    await inspect('io-4');
    const tabs = screen.getAllByRole('tab');
    expect(textsOf(tabs)).toEqual(NAMES);
    const help = button('Help');
    for (const [index, name] of NAMES.entries()) {
      await click(tabs[index]);
      expect(panel()).toHaveAccessibleName(name);
      expect(panel()).toHaveTextContent(EXPECTED[name]);
      expect(help.title).toMatch(/\w+ \w+/);
    }
  });

  it('can show a log that ends before its first job', async () => {
    const [start] = bytesOf('time-skew').toString().split('{"Event":"SparkListenerJobStart"');
    render(<Inspector {...await applicationIn([fileOf('log', start)])} />);
    for (const each of screen.getAllByRole('tab')) {
      await click(each);
      expect(panel()).not.toHaveTextContent(/^$|cannot show|NaN|undefined|Infinity/);
    }
  });

  it('is reached by the arrow keys, Home and End, and only the open one by Tab', async () => {
    await inspect('data-skew');
    tab('Overview').focus();
    for (const [key, name] of [
      ['ArrowRight', 'SQL'],
      ['ArrowRight', 'Diagnosis'],
      ['ArrowRight', 'Jobs'],
      ['End', 'Compare'],
      ['ArrowRight', 'Overview'],
      ['ArrowLeft', 'Compare'],
      ['Home', 'Overview']
    ]) {
      await user.keyboard(`{${key}}`);
      expect([openTab(), document.activeElement!.textContent]).toEqual([name, name]);
    }
    await user.tab();
    expect(panel()).toContainElement(document.activeElement as HTMLElement);
  });

  it('stands when another tab cannot be shown', async () => {
    jest.mocked(console.error).mockReturnValue();
    const good = await recordedApplication('data-skew');
    render(<Inspector {...good} recording={{ ...good.recording, storage: null as never }} />);
    await click(tab('Storage'));
    expect(panel()).toHaveTextContent('This tab cannot show this application (TypeError');
    await click(tab('Jobs'));
    expect(rows('Jobs')).toHaveLength(3);
    jest.mocked(console.error).mockClear();
  });
});

describe('the heading', () => {
  it("shows the manual's words on the open tab, without their Markdown", async () => {
    await inspect('data-skew', { tab: 'Storage' });
    await press('Help');
    const help = screen.getByRole('note', { name: 'The manual on Storage' });
    expect(help).toHaveTextContent(/^What is cached/);
    expect(within(help).getByRole('code')).toHaveTextContent(
      /^spark.eventLog.logBlockUpdates.enabled$/
    );
  });

  it.each([
    ['mailto:team@example.org', 1],
    ['javascript:alert(1)', 0]
  ])('for the feedback address %s has %d links', async (feedbackUrl, count) => {
    const inspector = <Inspector {...await recordedApplication('data-skew')} />;
    render(<Links.Provider value={{ feedbackUrl }}>{inspector}</Links.Provider>);
    expect(screen.queryAllByRole('link', { name: 'Feedback' })).toHaveLength(count);
  });

  it('narrows every tab to one job, until a link leads to another job', async () => {
    await inspect('data-skew', { tab: 'Stages' });
    await choose('Job filter', '1');
    expect(rows('Stages').map(row => row.Stage)).toEqual(['1']);
    await click(tab('SQL'));
    await press('Job 2');
    expect(screen.getByLabelText('Job filter')).toHaveValue('');
    expect(rows('Jobs')[0].Job).toBe('2');
  });
});

describe('a skewed join', () => {
  it('leads from its finding to its stage, by parameters that can be changed', async () => {
    await inspect('data-skew');
    await press('Diagnose');
    expect(openTab()).toBe('Diagnosis');
    expect(rows('Skewed stages')).toMatchObject([
      { Stage: '4', 'Worst task': '25', Worst: '22 MB', Median: '1.4 MB' }
    ]);
    expect(rows('Skewed tasks')).toMatchObject([{ Task: '25', Partition: '13', Executor: '1' }]);
    expect(screen.getByRole('img', { name: '16 tasks of stage 4' })).toBeInTheDocument();
    await choose('Baseline', 'mean');
    expect(rows('Skewed stages')).toMatchObject([{ Mean: '2.7 MB' }]);
    await fill(screen.getByLabelText('Factor'), '9');
    expect(panel()).toHaveTextContent('No stage is skewed');
  });

  it('is marked in the graph, from which ids lead to its tasks, its job, its query and its operator', async () => {
    await inspect('data-skew', { tab: 'Graph' });
    expect([...document.querySelectorAll('[data-skew="data"]')]).toEqual([stageNode(4)]);
    expect(stageNode(4)).toHaveTextContent(/^skewed joinStage 4/);
    await click(stageNode(4));
    await press('Read', region('Tasks'));
    expect(rows('Tasks')[0]).toMatchObject({ Task: '25', Partition: '13', Read: '22 MB' });
    await click(screen.getByLabelText('Job 2'));
    await press('Query 0');
    await press(/^SortMergeJoin/);
    expect(cellsIn(region('SortMergeJoin'))[0]).toEqual(['number of output rows', '640,000']);
  });

  it('has its one query open on its plan, with the rows and the share of each step', async () => {
    await inspect('data-skew', { tab: 'SQL' });
    expect(answer('data-skew', 'sql')).toHaveLength(1);
    expect(screen.queryByRole('region', { name: 'Queries' })).toBeNull();
    const steps = cellsIn(screen.getByRole('table', { name: "The plan's steps" }));
    expect(steps.find(([name]) => name.endsWith('SortMergeJoin'))).toEqual([
      expect.stringMatching(/^join on \w+ /),
      '640,000',
      expect.stringMatching(/^\s*\d+%$/)
    ]);
    const shares = steps.map(row => parseInt(row.at(-1)!) || 0).reduce((sum, each) => sum + each);
    expect(Math.abs(shares - 100)).toBeLessThanOrEqual(steps.length);
  });

  it("has the quartiles of Spark's own summary on its stage's page", async () => {
    await inspect('data-skew', { tab: 'Stages', id: '4' });
    expect((answer('data-skew', 'taskSummary-4-0') as Row).duration).toEqual([
      134, 260, 357, 3411, 4377
    ]);
    expect(cellsIn(region('Summary of 16 finished tasks'))[0]).toEqual([
      'Time',
      '134 ms',
      '260 ms',
      '357 ms',
      '3.4 s',
      '4.4 s'
    ]);
  });

  it('is compared with another open inspector, until that one is closed', async () => {
    const other = await inspect('data-skew-aqe', { tab: 'Storage' });
    await inspect('data-skew', { tab: 'Compare' });
    expect(rows('Settings that differ')).toContainEqual({
      Name: 'spark.sql.adaptive.skewJoin.enabled',
      There: 'true',
      Here: 'false'
    });
    expect(rows('Findings')).toContainEqual({ Kind: 'Data skew', There: '0', Here: '1' });
    other.unmount();
    expect(panel()).toHaveTextContent('Open a second inspector');
  });
});

describe('an application with failures', () => {
  it('names a stage that had two attempts as one stage', async () => {
    await inspect('failures-4');
    expect(panel()).toHaveTextContent(/in stage 8(?!\d)/);
  });

  it('lists its jobs as Spark does, and gives the causes in the overview', async () => {
    await inspect('failures-4');
    expect(panel()).toHaveTextContent(
      /Job 2 failed: ZeroDivisionError.*Job 3 failed: .*planted: bad row.*Job 4 was cancelled/
    );
    await click(tab('Jobs'));
    expect(factsIn(panel())).toMatchObject({ Succeeded: '3', Failed: '3', Running: '0' });
    expect(rows('Jobs')).toMatchObject(
      answer('failures-4', 'jobs')
        .reverse()
        .map(job => ({
          Job: String(job.jobId),
          State: job.status.toLowerCase(),
          Description: job.description,
          Stages: job.stageIds.join(''),
          'Failed tasks': String(job.numFailedTasks || '')
        }))
    );
  });

  it("plays a job's failure and its repair in the graph", async () => {
    await inspect('failures-4', { tab: 'Graph' });
    await choose('Job filter', '5');
    expect(document.querySelectorAll('[data-stage]')).toHaveLength(2);
    expect(stageNode(8)).toHaveTextContent(/Stage 8.1\s*retried/);
    const scrubTo = (value: number) =>
      fireEvent.change(screen.getByRole('slider', { name: 'Time' }), { target: { value } });
    scrubTo(0);
    expect(stageNode(8)).toHaveAttribute('data-state', 'waiting');
    scrubTo(3000);
    expect(stageNode(8)).toHaveTextContent(/Stage 8\s*running/);
    scrubTo(8000);
    expect(stageNode(8)).toHaveAttribute('data-state', 'failed');
    await choose('Speed', '16');
    jest.useFakeTimers();
    await press('Play');
    expect(button('Pause')).toBeInTheDocument();
    // The job ends 3.8 s later, which at this speed is three frames.
    for (let frame = 0; frame < 3; frame++) {
      await pass(80);
    }
    expect(stageNode(8)).toHaveAttribute('data-state', 'retried');
    expect(button('Play')).toBeInTheDocument();
  });

  it('finds the executor that was killed by its exit code, and links to its log', async () => {
    await inspect('failures-4', { tab: 'Executors' });
    await choose('Job filter', '5');
    await fill(screen.getByRole('searchbox'), '137');
    expect(rows('Executors')).toMatchObject([
      { Executor: '0', State: 'removed', Tasks: '12', Failed: '8' }
    ]);
    await press('Details');
    expect(screen.getByRole('link', { name: 'stderr' })).toHaveAttribute(
      'href',
      answer('failures-4', 'allexecutors')[0].executorLogs.stderr
    );
  });
});

it('Data lists what was written, and copies a path', async () => {
  await inspect('io-4', { tab: 'Data' });
  await fill(screen.getByLabelText('Search Outputs'), 'sales_csv');
  expect(rows('Outputs')).toMatchObject([{ Size: '98 KB', Rows: '10,000', Jobs: '1' }]);
  await press('Details', region('Outputs'));
  expect(await copyOf(() => press('Copy the full path', region('Outputs')))).toMatch(
    /^file:.*\/data\/sales_csv$/
  );
});

it("Metrics has a stream's rates, and a legend switches a series off", async () => {
  await inspect('streaming', { tab: 'Metrics' });
  const figure = screen
    .getByRole('img', { name: 'rate_counts: rows per second' })
    .closest('figure')!;
  await press('Input', figure);
  expect(textsOf(within(figure).getAllByRole('button', { pressed: false }))).toEqual(['Input']);
});

it("a log's text stays text in every tab and in CSV", async () => {
  const words = '=1+1,</script><img src=x>';
  const log = bytesOf('time-skew')
    .toString()
    .replaceAll('one slow task', words)
    .replaceAll('"time-skew"', '"</title><b>"');
  render(<Inspector {...await applicationIn([fileOf('log', log)])} />);
  expect(screen.getByRole('heading', { level: 2 })).toHaveTextContent('</title><b>');
  expect(document.querySelector('[data-finding="time-skew"]')).toHaveTextContent('Task 17');
  for (const each of screen.getAllByRole('tab')) {
    await click(each);
    expect(document.querySelector('img, b, script')).toBeNull();
  }
  await click(tab('Jobs'));
  expect(rows('Jobs').at(-1)!.Description).toBe(words);
  expect((await downloadOf(() => press('CSV'))).text).toContain(
    `\r\n1,succeeded,"'${words}",2026-`
  );
});

describe('the inspector of a running session', () => {
  /** The log up to the end of task 17, the slow one: stage 3 is active and that task is running. */
  async function showLive(place: IInspectorProps['wantedPlace'], more: Partial<ILiveSession> = {}) {
    const lines = bytesOf('time-skew').toString().split('\n');
    const end = lines.findIndex(line => /"SparkListenerTaskEnd".*"Task ID":17,/.test(line));
    const application = await applicationIn([
      fileOf('log.inprogress', `${lines.slice(0, end).join('\n')}\n`)
    ]);
    const session: ILiveSession = {
      kind: 'classic',
      kill: jest.fn(),
      readThreads: jest.fn(),
      readLog: jest.fn(async (id, name) => [`The log of ${id}, ${name}`]),
      readFirstPart: jest.fn(),
      showStage: jest.fn(),
      ...more
    };
    const state = { ...application, session, pauseMs: 60_000 };
    const read = jest.fn(async () => state);
    render(<LiveInspector read={read} place={place} />);
    expect(read).not.toHaveBeenCalled();
    await setOnScreen(true);
    return { session, read };
  }

  it('reads only while it is on the screen', async () => {
    const { read } = await showLive({ tab: 'Storage' });
    expect(panel()).toHaveTextContent('Nothing is cached.');
    await setOnScreen(false);
    jest.useFakeTimers();
    await setOnScreen(true);
    await pass(60_000);
    expect(read).toHaveBeenCalledTimes(3);
    await setOnScreen(false);
    await pass(600_000);
    expect(read).toHaveBeenCalledTimes(3);
  });

  it('offers to kill the active stage and its one running task', async () => {
    const { session } = await showLive({ tab: 'Stages', id: '3' });
    expect(session.showStage).toHaveBeenLastCalledWith(3);
    await click(screen.getByText('Kill stage'));
    await click(screen.getByLabelText(/^Kill task/));
    expect(jest.mocked(session.kill).mock.calls).toEqual([
      ['stage', 3],
      ['task', 17]
    ]);
  });

  it("takes a thread dump, with the tasks' threads first, and says why another one failed", async () => {
    const threads = ['main', 'Executor task (TID 17)'].map(name => ({
      name,
      state: 'TIMED_WAITING',
      frames: ['java.lang.Thread.sleep', 'a.B.c']
    }));
    const readThreads = jest
      .fn()
      .mockResolvedValueOnce(threads)
      .mockRejectedValue(new ProblemError('timeout'));
    await showLive({ tab: 'Executors' }, { readThreads });
    await press('Thread dump of executor 0');
    expect(rows('Threads of executor 0')).toMatchObject([
      { Thread: 'Executor task (TID 17)', State: 'timed waiting', Stack: 'a.B.c' },
      { Thread: 'main' }
    ]);
    await press('Take it again');
    expect(panel()).toHaveTextContent('The Spark driver is not answering.');
  });

  it("shows the driver's log, or the executor's that is chosen", async () => {
    await showLive({ tab: 'Logs' });
    expect(panel()).toHaveTextContent('The log of driver');
    await choose('Log', 'Executor 1, stderr');
    expect(await screen.findByText('The log of 1, stderr')).toBeInTheDocument();
  });
});

describe("a finished application's tab", () => {
  type Read = React.ComponentProps<typeof ApplicationTab>['read'];
  function showTab() {
    const cancel = jest.fn();
    const read = jest.fn<() => void, Parameters<Read>>(() => cancel);
    render(<ApplicationTab title="A log" attemptId={undefined} read={read} />);
    const tell = (state: Parameters<Parameters<Read>[1]>[0]) =>
      act(() => read.mock.lastCall![1](state));
    return { read, cancel, tell };
  }

  it('shows how far the reading is, and can cancel it and start again', async () => {
    const { read, cancel, tell } = showTab();
    tell({ progress: { done: 1, total: 4 } });
    expect(screen.getByRole('progressbar', { name: 'Reading' })).toHaveAttribute('value', '0.25');
    await press('Cancel');
    expect(cancel).toHaveBeenCalledTimes(1);
    expect(screen.getByRole('alert')).toHaveTextContent('Reading was cancelled.');
    await press('Read again');
    expect(read).toHaveBeenCalledTimes(2);
  });

  it('says why a log cannot be read', () => {
    showTab().tell({ fault: 'It is not an event log.' });
    expect(screen.getByRole('alert')).toHaveTextContent('It is not an event log.');
  });

  it('shows the inspector, and reads another attempt when that is chosen', async () => {
    const { read, tell } = showTab();
    const application = await recordedApplication('data-skew');
    const summary = { ...application.summary, attemptId: '2', attemptIds: ['2', '1'] };
    tell({ result: { ...application, summary } });
    expect(openTab()).toBe('Overview');
    await choose('Attempt', '1');
    expect(read.mock.lastCall![0]).toBe('1');
  });
});
