import fs from 'node:fs';

import { render, screen, within } from '@testing-library/react';
import React from 'react';

import type { IRunSummary } from '../../src/analysis/run/run-summary';
import { isProblemKind, problem } from '../../src/model/problems';
import { RunMonitor } from '../../src/views/cell/run-monitor';
import { answer, ListedSpark } from '../support/recorded-spark';
import { at, job, T0 } from '../support/spark-rows';
import { busySpark, recordedRun, runOf } from './support/runs';
import { button, buttonsIn, cellsIn, press, user } from './support/user';

type Props = React.ComponentProps<typeof RunMonitor>;

function show(summary: IRunSummary, more: Partial<Props> = {}) {
  const calls = {
    onToggle: jest.fn(),
    onCancel: jest.fn(),
    onStartAgain: jest.fn(),
    onInspect: jest.fn()
  };
  const props = { ...calls, isUnfolded: false, isInspected: false, change: undefined, ...more };
  const { rerender } = render(<RunMonitor summary={summary} {...props} />);
  return {
    ...calls,
    monitor: screen.getByRole('group', { name: 'Spark run' }),
    update: (next: IRunSummary) => rerender(<RunMonitor summary={next} {...props} />)
  };
}

const bar = () => screen.getByRole('progressbar', { name: 'Tasks of this run' });
const announcement = () => screen.getByRole('status').textContent;

describe("a run's line", () => {
  it('says that Spark is starting, before there is any job', async () => {
    const spark = new ListedSpark();
    const { monitor } = show(
      await runOf(spark, { facts: { state: 'starting', uiUrl: undefined } })
    );
    expect(monitor).toHaveAttribute('data-state', 'waiting');
    expect(screen.getByText('Spark is starting')).toBeInTheDocument();
    expect(announcement()).toBe('Spark waiting');
    expect(buttonsIn(monitor)).toEqual(['Spark', 'Cancel']);
  });

  it('says that a job waits for executors', async () => {
    const spark = new ListedSpark();
    spark.jobs = [job(0, 'RUNNING')];
    const { monitor } = show(await runOf(spark));
    expect(monitor).toHaveAttribute('data-state', 'waiting');
    expect(monitor).toHaveTextContent('No executors yet: waiting for the cluster');
  });

  it('shows the clock, the tasks and the busy cores of a running job, also to a screen reader', async () => {
    const { monitor } = show(await runOf(busySpark()));
    expect(monitor).toHaveAttribute('data-state', 'running');
    expect(monitor).toHaveAttribute('data-jobs', '0');
    expect(screen.getByTitle('Elapsed time')).toHaveTextContent('0:42');
    expect(monitor).toHaveTextContent('1/4 tasks2/2 cores busy');
    expect(bar()).toHaveAttribute('aria-valuetext', '1 done, 2 running, 1 waiting');
    expect(bar()).toHaveAttribute('aria-valuenow', '1');
    expect(bar()).toHaveAttribute('aria-valuemax', '4');
    expect(announcement()).toBe('Spark running');
    const link = screen.getByRole('link', { name: 'Spark UI' });
    expect(link).toHaveAttribute('href', 'http://127.0.0.1:4040');
    expect(link).toHaveAttribute('rel', 'noopener noreferrer');
  });

  it.each([
    [300, false, 'about 1 s left'],
    [43_000, false, 'about 45 s left'],
    [200_000, true, 'at least 3 min left']
  ])('rounds an estimate of %d ms', async (ms, isLowerBound, words) => {
    show({ ...(await runOf(busySpark())), timeLeft: { ms, isLowerBound } });
    expect(screen.getByText(words)).toBeInTheDocument();
  });

  it('shows the tasks and jobs of a run that succeeded, and offers to inspect it', async () => {
    const { monitor, onInspect } = show(await recordedRun('data-skew', [0, 1, 2]));
    expect(monitor).toHaveAttribute('data-state', 'succeeded');
    expect(monitor).toHaveAttribute('data-jobs', '0 1 2');
    expect(screen.getByTitle('Elapsed time')).toHaveTextContent('16 s');
    expect(monitor).toHaveTextContent(/28\/28 tasks.* of 16 s .* · 3 jobs/);
    expect(buttonsIn(monitor)).not.toContain('Cancel');
    await press('Inspect');
    expect(onInspect.mock.calls).toEqual([[]]);
  });

  it('shows the root cause of a failure, with all that Spark said behind Details', async () => {
    const { monitor } = show(await recordedRun('failures-4', [2], 'error'));
    expect(monitor).toHaveAttribute('data-state', 'failed');
    expect(bar()).toHaveAttribute('aria-valuetext', '3 done, 1 failed, 2 waiting');
    expect(screen.getByText(/^ZeroDivisionError: /)).toBeVisible();
    const details = screen.getByText(/Traceback/);
    const stage = answer('failures-4', 'stages').find(each => each.stageId === 3)!;
    expect(details.textContent).toBe(stage.failureReason);
    expect(details).not.toBeVisible();
    await user.click(screen.getByText('Details'));
    expect(details).toBeVisible();
    expect(announcement()).toMatch(/^Spark failed/);
  });

  it("shows the finding that explains a failure once, in the failure's note", async () => {
    const { monitor, onInspect } = show(await recordedRun('failures-4', [2], 'error'));
    const notes = monitor.querySelectorAll<HTMLElement>('[data-finding="task-failures"]');
    expect(notes).toHaveLength(1);
    expect(notes[0]).toHaveTextContent('ZeroDivisionError');
    await press('Diagnose', notes[0]);
    expect(onInspect).toHaveBeenCalledWith(expect.objectContaining({ stageId: 3 }));
  });

  it('shows a cancelled job as cancelled, though Spark lists it as failed', async () => {
    const { monitor } = show(await recordedRun('failures-4', [4], 'error'));
    expect(monitor).toHaveAttribute('data-state', 'cancelled');
    expect(announcement()).toBe('Spark cancelled');
    expect(monitor).toHaveTextContent('0/8 tasks');
    expect(screen.queryByText('Details')).toBeNull();
  });

  it('takes no second click on Cancel while it is cancelling', async () => {
    const { onCancel } = show(await runOf(busySpark(), { run: { isCancelled: true } }));
    expect(screen.getByText('cancelling')).toBeInTheDocument();
    expect(button('Cancel')).toHaveAttribute('aria-disabled', 'true');
    await press('Cancel');
    expect(onCancel).not.toHaveBeenCalled();
  });

  it("offers to stop the cell's previous run, where that holds the cores", async () => {
    const stall = { kind: 'cores-held', message: 'Held', earlierRunTag: 'earlier' } as const;
    const { onCancel } = show({ ...(await runOf(busySpark())), stall });
    await press('Stop previous run');
    expect(onCancel.mock.calls).toEqual([['earlier']]);
  });

  it("shows Livy's percentage where Spark's UI is out of reach", async () => {
    const statements = [{ id: '1', state: 'running', progress: 0.25 } as const];
    const { monitor } = show(
      await runOf(Object.assign(new ListedSpark(), { time: T0 + 5000 }), {
        facts: { kind: 'livy', problem: problem('ui-out-of-reach') },
        run: { sessionUses: [{ sessionId: 'session', statements }] }
      })
    );
    const percent = screen.getByRole('progressbar', { name: "Livy's progress, in percent" });
    expect(percent).toHaveAttribute('aria-valuenow', '25');
    expect(monitor).toHaveTextContent("25%Livy's progress only");
  });

  it('is worked by the keyboard, which keeps its place when Cancel goes', async () => {
    const { onToggle, onCancel, update } = show(await runOf(busySpark()));
    await user.tab();
    expect(button('Spark')).toHaveFocus();
    expect(button('Spark')).toHaveAttribute('aria-expanded', 'false');
    await user.keyboard('{Enter} ');
    expect(onToggle).toHaveBeenCalledTimes(2);
    await user.tab();
    expect(button('Cancel')).toHaveFocus();
    await user.keyboard('{Enter}');
    expect(onCancel.mock.calls).toEqual([[]]);
    update(await recordedRun('failures-4', [4], 'error'));
    expect(announcement()).toBe('Spark cancelled');
    expect(button('Spark')).toHaveFocus();
  });
});

describe("a run's problems", () => {
  it('keeps the last figures when Spark stops answering, and marks them as out of date', async () => {
    const { monitor } = show(await runOf(busySpark(), { readProblem: problem('timeout') }));
    expect(monitor).toHaveTextContent('1/4 tasksOut of date');
    expect(monitor).not.toHaveTextContent('cores busy');
    expect(announcement()).toBe('Spark running. not answering');
  });

  it('gives the cause and the remedy of every kind of problem', async () => {
    const running = await runOf(busySpark());
    const { monitor, update } = show(running);
    const source = fs.readFileSync(require.resolve('../../src/model/problems'), 'utf8');
    const kinds = new Set(source.match(/[\w-]+/g)!.filter(isProblemKind));
    expect(kinds.size).toBeGreaterThan(30);
    for (const kind of kinds) {
      const told = problem(kind, '<b>detail</b>');
      update({ ...running, problem: told });
      const note = monitor.querySelector(`[data-problem="${kind}"]`)!;
      expect(note.textContent).toBe(told.cause + told.remedy);
      expect(note).toHaveAttribute(
        'data-severity',
        kind === 'ui-out-of-reach' ? 'info' : 'warning'
      );
      expect(announcement()).toBe(`Spark running. ${told.title}`);
    }
  });

  it('shows the log of a session that died, and offers to start it again', async () => {
    const died = { ...problem('session-died'), log: 'OutOfMemoryError' };
    const { onStartAgain } = show(await runOf(busySpark(), { facts: { problem: died } }));
    await user.click(screen.getByText('The end of its log'));
    expect(screen.getByText('OutOfMemoryError')).toBeVisible();
    await press('Start again');
    expect(onStartAgain).toHaveBeenCalled();
  });

  it("tells of a cancel that failed, and of Livy's timeout", async () => {
    const more = { cancelProblem: problem('may-not-cancel'), expiresInMs: 130_000 };
    const { monitor } = show({ ...(await runOf(busySpark())), ...more });
    expect(monitor).toHaveTextContent('The run could not be cancelled (not permitted).');
    expect(monitor).toHaveTextContent("Livy's timeout ends this session in 3 min");
  });
});

describe("a run's details", () => {
  const jobRows = () => cellsIn(screen.getByRole('group', { name: 'Jobs and stages' }));
  const unfold = async (summary: IRunSummary, more: Partial<Props> = {}) => {
    show(summary, { isUnfolded: true, ...more });
    await screen.findByRole('group', { name: 'Jobs and stages' }, { timeout: 60_000 });
  };

  it('are absent while it is folded', async () => {
    show(await recordedRun('spill', [0]));
    expect(screen.queryByRole('table')).toBeNull();
    expect(screen.queryByRole('figure')).toBeNull();
  });

  it('give a job of one stage one row, with the newest job first', async () => {
    await unfold(await recordedRun('data-skew', [0, 1, 2]));
    expect(button('Spark')).toHaveAttribute('aria-expanded', 'true');
    expect(jobRows()).toEqual([
      ['skewed join Job 2, stage 4 · 2 stages skipped', '', '', '16/16', '42 MB', '', '6.3 s'],
      ['skewed join Job 1, stage 1', '', '', '4/4', '', '88 KB', '8.5 s'],
      ['skewed join Job 0, stage 0', '', '', '8/8', '', '42 MB', '8.3 s']
    ]);
    expect(screen.getByRole('img', { name: /^Running tasks/ })).toHaveAccessibleName(
      'Running tasks over time: at most 4, with room for 4'
    );
    expect(screen.getByRole('figure', { name: /^Where the time went/ })).toBeInTheDocument();
  });

  it("list a job's stages, with their attempts and failures", async () => {
    await unfold(await recordedRun('failures-4', [5]));
    expect(jobRows().map(([name, , , tasks]) => [name, tasks])).toEqual([
      ['executor dies Job 5', '20/20'],
      [expect.stringMatching(/ Stage 8 .*attempt 2 · 6 task failures$/), '12/12'],
      [expect.stringMatching(/ Stage 7 .*attempt 2$/), '8/8']
    ]);
  });

  it('list the latest 30 jobs of a loop, and the earlier ones on a click', async () => {
    const spark = new ListedSpark();
    const fields = { completionTime: at(5), description: '<img src=x>' };
    spark.jobs = Array.from({ length: 32 }, (_, id) => job(31 - id, 'SUCCEEDED', fields));
    const ended = { endedAt: T0 + 10, outcome: 'ok' } as const;
    await unfold(await runOf(spark, { run: ended }));
    expect(jobRows()).toHaveLength(30);
    expect(jobRows()[0][0]).toBe('<img src=x> Job 31');
    await press('Show more of the 2 earlier jobs');
    expect(jobRows().at(-1)![0]).toBe('<img src=x> Job 0');
  });

  it('offer to show the findings that were hidden for the cell', async () => {
    const onUnmute = jest.fn();
    await unfold(await recordedRun('spill', [0]), { onUnmute });
    await press('Show the findings that are hidden for this cell');
    expect(onUnmute).toHaveBeenCalled();
  });
});

it('shows the finding of a skewed join with its buttons, and the change since the last run', async () => {
  const more = { onMute: jest.fn(), onMuteForCell: jest.fn(), change: 'Twice as fast' };
  const { monitor, onInspect } = show(await recordedRun('data-skew', [0, 1, 2]), more);
  const note = monitor.querySelector<HTMLElement>('[data-finding="data-skew"]')!;
  expect(within(note).getByText(/task 25/i)).toHaveTextContent('22 MB');
  expect(announcement()).toContain('Data skew');
  expect(monitor).toHaveTextContent('Since the last run. Twice as fast.');
  await press('Diagnose', note);
  await press('I mean this', note);
  await press('Mute', note);
  expect(onInspect).toHaveBeenCalledWith(expect.objectContaining({ stageId: 4, taskId: 25 }));
  expect(more.onMuteForCell.mock.calls).toEqual([['data-skew']]);
  expect(more.onMute.mock.calls).toEqual([['data-skew']]);
});
