import { render, screen } from '@testing-library/react';
import React from 'react';

import { ProgressBar } from '../../src/views/cell/progress-bar';

test('a progress bar says in words how many tasks are in each state', () => {
  const progress = { done: 1200, running: 2, failed: 0, waiting: 798, total: 2000 };
  render(<ProgressBar label="Tasks" progress={progress} />);
  expect(screen.getByRole('progressbar', { name: 'Tasks' })).toHaveAttribute(
    'aria-valuetext',
    '1,200 done, 2 running, 798 waiting'
  );
});
