/** Findings, the time bar, a saved run and the checks of a %%configure cell. */

import { render, screen } from '@testing-library/react';
import React from 'react';

import type { IFinding } from '../../src/analysis/findings/rule';
import { savedRunOf } from '../../src/analysis/saved-runs/saved-run';
import { partsFrom } from '../../src/model/time-account';
import { ConfigureNotes } from '../../src/views/cell/configure-notes';
import { SavedRun } from '../../src/views/cell/saved-run';
import { TimeBar } from '../../src/views/charts/time-bar';
import { ChangePreview, describeOutcome } from '../../src/views/findings/change-preview';
import { Findings } from '../../src/views/findings/findings';
import { recordedRun } from './support/runs';
import { buttonsIn, cellsIn, press, textsOf } from './support/user';

const MARKUP = '<img src=x onerror=alert(1)>';

describe('findings', () => {
  const finding = (kind: IFinding['kind'], lostMs: number, more = {}): IFinding => ({
    kind,
    severity: 'warning',
    message: `It cost ${lostMs}.`,
    advice: 'Do this.',
    lostMs,
    ...more
  });
  const headlines = () => textsOf(document.querySelectorAll('[data-finding] p:first-child'));
  const actions = () => ({
    onDiagnose: jest.fn(),
    onApply: jest.fn(),
    onMute: jest.fn(),
    onMuteForCell: jest.fn()
  });

  it('show the worst of each of the costliest kinds, and the rest on a click', async () => {
    const all = [
      finding('spill', 9),
      finding('spill', 8),
      finding('data-skew', 7),
      finding('small-files', 1)
    ];
    render(<Findings findings={all} kindsShown={2} />);
    expect(headlines()).toEqual(['Spill. It cost 9.', 'Data skew. It cost 7.']);
    await press('Show 2 more findings');
    expect(headlines()).toHaveLength(4);
    expect(buttonsIn(document.body)).toEqual([]);
  });

  it('show no more than 20 of one kind', async () => {
    render(<Findings findings={Array.from({ length: 23 }, () => finding('spill', 1))} />);
    await press('Show 22 more findings');
    expect(headlines()).toHaveLength(20);
    expect(screen.getByText('And 3 that cost less.')).toBeInTheDocument();
  });

  it('offer Apply where the advice is a change of settings', async () => {
    const changes = [{ key: 'spark.sql.shuffle.partitions', from: '200', to: '8' }];
    const given = actions();
    render(<Findings findings={[finding('too-many-partitions', 1, { changes })]} {...given} />);
    expect(buttonsIn(document.body)).toEqual(['Diagnose', 'Apply', 'I mean this', 'Mute']);
    await press('Apply');
    expect(given.onApply.mock.calls).toEqual([[changes]]);
  });

  it.each([
    ['a lost executor', finding('executor-lost', 1)],
    ['an error', finding('large-result', 1, { severity: 'error' })]
  ])('do not offer "I mean this" for %s', (_, one) => {
    render(<Findings findings={[one]} {...actions()} />);
    expect(buttonsIn(document.body)).toEqual(['Diagnose', 'Mute']);
  });

  it('preview each change of a setting, and where it will be made', () => {
    const changes = [
      { key: 'spark.sql.shuffle.partitions', from: '200', to: '8' },
      { key: 'spark.executor.memory', to: '4g' },
      { key: 'spark.memory.fraction', from: '0.1' }
    ];
    const { container } = render(
      <ChangePreview
        changes={changes}
        source="spark.conf.set()"
        others={changes.slice(1)}
        inPlace={[]}
      />
    );
    expect(cellsIn(container)).toEqual([
      ['spark.sql.shuffle.partitions', '200', '8'],
      ['spark.executor.memory', 'unset', '4g'],
      ['spark.memory.fraction', '0.1', 'unset']
    ]);
    expect(container).toHaveTextContent('This cell is added, and not run:spark.conf.set()');
    expect(container).toHaveTextContent('The %%configure cell gets spark.executor.memory.');
    expect(container).toHaveTextContent(
      'spark.memory.fraction is taken out of the %%configure cell'
    );
  });
});

describe('a time bar', () => {
  const parts = { ...partsFrom(() => 0), planning: 2000, tasks: 8000 };

  it('has a segment in proportion for each part that took time, and says them in words', () => {
    render(<TimeBar time={{ totalMs: 10_000, parts }} />);
    const bar = screen.getByRole('figure');
    expect(bar).toHaveAccessibleName(/^Where the time went: planning 2 s, tasks 8 s$/i);
    expect([...bar.children].map(each => (each as HTMLElement).style.flexGrow)).toEqual([
      '2000',
      '8000'
    ]);
    expect(bar).toHaveStyle({ width: '100%' });
  });

  it('is shorter when it is drawn to the scale of a longer time', () => {
    render(<TimeBar time={{ totalMs: 10_000, parts }} scaleMs={40_000} />);
    expect(screen.getByRole('figure')).toHaveStyle({ width: '25%' });
  });
});

describe('a saved run', () => {
  const saved = async (...run: Parameters<typeof recordedRun>) =>
    JSON.parse(JSON.stringify(savedRunOf(await recordedRun(...run), 'Twice as fast')));
  const LEAST = { format: 1, state: 'failed', endedAt: 0, ms: 1400, jobs: 1, tasks: 3 };

  it('shows its figures, its time and its findings, and has no buttons', async () => {
    render(<SavedRun value={await saved('data-skew', [0, 1, 2])} />);
    const run = screen.getByRole('group', { name: 'Saved Spark run' });
    expect(run).toHaveAttribute('data-state', 'succeeded');
    expect(run).toHaveTextContent(
      /^Sparksucceeded16 s.*3 jobs, 28 tasks. Saved with the notebook, from .*2026/
    );
    expect(run).toHaveTextContent('Since the last run. Twice as fast.');
    expect(run.querySelector('[data-finding="data-skew"]')).toHaveTextContent('22 MB');
    expect(screen.getByRole('figure', { name: /^Where the time went/ })).toBeInTheDocument();
    expect(buttonsIn(run)).toEqual([]);
  });

  it('tells the cause of a failure once', async () => {
    render(<SavedRun value={await saved('failures-4', [2], 'error')} />);
    expect(screen.getAllByText(/ZeroDivisionError/)).toHaveLength(1);
  });

  it('shows the summary of a release that kept no time account', () => {
    const { container } = render(<SavedRun value={{ ...LEAST, failure: 'ValueError' }} />);
    expect(container).toHaveTextContent(/^Sparkfailed1.4 s1 job, 3 tasks.*ValueError$/);
    expect(screen.queryByRole('figure')).toBeNull();
  });

  it("shows markup in a notebook's file as text", () => {
    const findings = [{ kind: 'spill', message: MARKUP, advice: MARKUP }];
    const texts = { failure: MARKUP, change: MARKUP, largest: MARKUP };
    const { container } = render(<SavedRun value={{ ...LEAST, ...texts, findings }} />);
    expect(container.textContent!.split(MARKUP)).toHaveLength(6);
    expect(container.querySelector('img')).toBeNull();
  });

  it.each([[null], ['text'], [{ ...LEAST, state: 'odd' }], [{ ...LEAST, ms: -1 }]])(
    'says that %j is damaged',
    value => {
      const { container } = render(<SavedRun value={value} />);
      expect(container).toHaveTextContent(/^This run's saved summary is damaged/);
    }
  );

  it('asks for an upgrade to see a later format', () => {
    const { container } = render(<SavedRun value={{ ...LEAST, format: 2 }} />);
    expect(container).toHaveTextContent(/^A newer Sparkwatch saved .* Upgrade to see it.$/);
  });
});

describe('the checks of a %%configure cell', () => {
  const source = '%%configure -x\n{"a": 1,\n "b": 2}';
  const notes = [
    { severity: 'warning', message: 'An odd option.', from: 12, to: 14 },
    { severity: 'error', message: 'Not a.', from: 16, to: 19 },
    { severity: 'error', message: MARKUP, from: 25, to: 28 }
  ] as const;
  const show = (mended: string | null) => {
    const onMend = jest.fn();
    const check = { notes: [...notes], mended, settings: {}, changed: [] };
    render(<ConfigureNotes {...{ source, check, onMend }} />);
    return { onMend, checks: screen.getByRole('status', { name: 'Checks of %%configure' }) };
  };

  it('give each severity, line and message', () => {
    expect(textsOf(show(null).checks.children)).toEqual([
      'warning: An odd option.',
      'error: Line 2. Not a.',
      `error: Line 3. ${MARKUP}`
    ]);
  });

  it('offer once to rewrite a cell that can be mended', async () => {
    const { onMend, checks } = show('%%configure\n{}');
    await press('Rewrite the cell', checks.lastElementChild as HTMLElement);
    expect(buttonsIn(checks)).toHaveLength(1);
    expect(onMend.mock.calls).toEqual([['%%configure\n{}']]);
  });
});

test('a key that was to be unset, and that no cell sets, is not reported as changed', () => {
  const change = { source: undefined, inPlace: [], others: [{ key: 'spark.a', from: '1' }] };
  expect(describeOutcome({ ...change, isWritten: true })).toMatch(/^The %%configure cell has the/);
  expect(describeOutcome({ ...change, isWritten: false })).toMatch(
    /^No %%configure cell sets spark.a/
  );
});
