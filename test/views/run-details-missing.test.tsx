import { render, screen } from '@testing-library/react';
import React from 'react';

import { RunMonitor } from '../../src/views/cell/run-monitor';
import { recordedRun } from './support/runs';

// As when the Jupyter server is unreachable at the first unfolding.
jest.mock('../../src/views/cell/run-details', () => {
  throw new Error('Loading chunk failed');
});

it('keeps the run and its findings when the details cannot be loaded', async () => {
  const summary = await recordedRun('data-skew', [0, 1, 2]);
  const calls = {
    onToggle: jest.fn(),
    onCancel: jest.fn(),
    onStartAgain: jest.fn(),
    onInspect: jest.fn()
  };
  render(
    <RunMonitor {...calls} summary={summary} isUnfolded isInspected={false} change={undefined} />
  );
  await screen.findByText('The details could not be loaded. Reload the page.');
  expect(screen.getByRole('group', { name: 'Spark run' })).toHaveTextContent('Data skew');
});
