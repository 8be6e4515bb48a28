import { act, render, screen } from '@testing-library/react';
import React from 'react';

import { ProblemError } from '../../src/model/problems';
import type { IListedApplication } from '../../src/model/recording/application-list';
import HistoryBrowser, {
  type IHistoryBrowserProps
} from '../../src/views/finished-applications/history-browser';
import { answer } from '../support/recorded-spark';
import { fill, press, rowsIn, user } from './support/user';

const APPLICATIONS = ['data-skew', 'data-skew-aqe', 'spill'].map((log): IListedApplication => {
  const [{ id, name, attempts }] = answer(log, 'applications');
  const [{ sparkUser, startTimeEpoch, duration, completed }] = attempts;
  return {
    id,
    name,
    attempts: [{ user: sparkUser, startTime: startTimeEpoch, duration, isComplete: completed }]
  };
});

async function browse(more: Partial<IHistoryBrowserProps> = {}, servers = ['one', 'two']) {
  const endpoints = servers.map(id => ({
    id,
    name: id,
    url: '',
    type: 'history' as const,
    auth: 'none',
    source: ''
  }));
  const props = {
    readOverview: async () => ({ endpoints, sessions: [], problems: [] }),
    readApplications: jest.fn(async () => ({ applications: APPLICATIONS, isCut: false })),
    onOpen: jest.fn(),
    ...more
  };
  await act(async () => render(<HistoryBrowser {...props} />));
  return props;
}

const rows = () => rowsIn(screen.getByRole('table'));

it("lists a History Server's applications, and opens one", async () => {
  const { onOpen } = await browse();
  expect(rows()[0]).toMatchObject({
    Name: 'data-skew',
    Id: 'app-20261220001812-0000',
    User: 'analyst',
    Time: '35 s'
  });
  await press('spill');
  expect(onOpen).toHaveBeenCalledWith('one', APPLICATIONS[2], undefined);
});

it('finds the applications that have all the words in their name, id or user', async () => {
  await browse();
  await fill(screen.getByRole('searchbox'), 'ANALYST skew');
  expect(rows().map(row => row.Name)).toEqual(['data-skew', 'data-skew-aqe']);
  expect(screen.getByRole('status')).toHaveTextContent('2 of 3');
});

it('has a row for each attempt, and shows markup in a name as text', async () => {
  const attempts = [
    { attemptId: '2', isComplete: false },
    { attemptId: '1', isComplete: true, duration: 3000 }
  ];
  const applications = [{ id: 'a', name: '<b>Mine', attempts }];
  await browse({ readApplications: async () => ({ applications, isCut: true }) });
  expect(rows()).toMatchObject([
    { Name: '<b>Mine', Attempt: '2', Time: 'not ended' },
    { Name: '<b>Mine', Attempt: '1', Time: '3 s' }
  ]);
  expect(screen.getByRole('status')).toHaveTextContent('1 of the newest 1');
});

it("does not show one server's list as another's, and Refresh tries again", async () => {
  const list = { applications: APPLICATIONS, isCut: false };
  const refusal = new ProblemError('endpoint-connection', 'It refused.');
  const readApplications = jest
    .fn()
    .mockResolvedValueOnce(list)
    .mockRejectedValueOnce(refusal)
    .mockResolvedValue(list);
  await browse({ readApplications });
  await user.selectOptions(screen.getByLabelText('History Server'), 'two');
  expect(await screen.findByText('It refused.')).toBeInTheDocument();
  expect(screen.queryByRole('table')).toBeNull();
  await press('Refresh');
  expect(rows()).toHaveLength(3);
  expect(readApplications.mock.calls).toEqual([['one'], ['two'], ['two']]);
});

it('says how to configure a History Server where there is none', async () => {
  await browse({}, []);
  expect(screen.getByText(/^c\.Sparkwatch\.endpoints = /)).toBeInTheDocument();
});
