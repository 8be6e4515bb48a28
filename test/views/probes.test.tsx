import { render, screen } from '@testing-library/react';
import React from 'react';

import type { IKeysState } from '../../src/analysis/probes';
import { Lines } from '../../src/views/controls/line-link';
import { Findings } from '../../src/views/findings/findings';
import { KeysPanel } from '../../src/views/probes/keys-panel';
import { buttonsIn, press } from './support/user';

function showKeys(state: IKeysState) {
  const probe = { state, subscribe: () => () => undefined, start: jest.fn(), stop: jest.fn() };
  render(<KeysPanel probe={probe} onClose={jest.fn()} />);
  return { probe, panel: screen.getByRole('region', { name: 'Keys' }) };
}

describe('the keys', () => {
  it('are counted on a click, below the query that counts them', async () => {
    const { probe, panel } = showKeys({ phase: 'ready', query: 'orders.count()' });
    expect(panel).toHaveTextContent('orders.count()');
    await press('Run');
    expect(probe.start).toHaveBeenCalledTimes(1);
  });

  it('are shown as text', () => {
    const value = '<img src=x>';
    const answer = { sentence: value, keys: [{ value, share: 0.6 }], code: value };
    const { panel } = showKeys({ phase: 'answered', query: '', answer });
    expect(panel.querySelector('img')).toBeNull();
    expect(screen.getByRole('listitem')).toHaveTextContent(`${value}60%`);
    expect(buttonsIn(panel)).toEqual(['Close', 'Copy']);
  });
});

describe("a finding's line", () => {
  const source = { file: '/jobs/etl.py', line: 12 };
  const finding = {
    kind: 'spill',
    severity: 'warning',
    message: 'It spilled.',
    advice: '',
    source
  } as const;

  it('is plain text outside a notebook', () => {
    const { container } = render(<Findings findings={[finding]} />);
    expect(container.querySelector('[data-line="12"]')).toHaveTextContent(
      'Spill. etl.py line 12 It spilled.'
    );
    expect(screen.queryByRole('button')).toBeNull();
  });

  it('says that it is only the action, and leads there', async () => {
    const lines = { labelOf: () => 'line 12', goTo: jest.fn() };
    render(
      <Lines.Provider value={lines}>
        <Findings findings={[{ ...finding, isActionLine: true }]} />
      </Lines.Provider>
    );
    await press('line 12, the action');
    expect(lines.goTo).toHaveBeenCalledWith(source);
  });
});
