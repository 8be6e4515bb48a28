import '@testing-library/jest-dom';

import { configure } from '@testing-library/react';

import { PATIENCE_MS } from '../../support/processes';
import { installScreen } from './screen';

jest.setTimeout(PATIENCE_MS);

// No stylesheet is loaded, so none hides anything. Checking that for each element is what makes a
// query by role slow.
configure({ defaultHidden: true, asyncUtilTimeout: PATIENCE_MS / 10 });

if (typeof window !== 'undefined') {
  installScreen();
}

// React reports its complaints, such as two children with one key, on the console.
beforeEach(() => {
  jest.spyOn(console, 'error');
});
afterEach(() => {
  const complaints = jest.mocked(console.error).mock.calls.slice();
  jest.restoreAllMocks();
  jest.useRealTimers();
  expect(complaints).toEqual([]);
});
