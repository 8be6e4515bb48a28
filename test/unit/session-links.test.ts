import { type ISessionEntry, readSession } from '../../src/gateway/description';

function linksOf(fields: Partial<ISessionEntry>) {
  const entry = { app_id: 'app-1', history_url: 'http://history', settings: {}, ...fields };
  return readSession(entry as ISessionEntry);
}

test.each([
  ['/user/someone/proxy/4040/jobs/', true],
  ['https://hub.example/ui', true],
  ['//other.example/', false],
  ['/\\other.example/', false],
  ['javascript:alert(1)', false]
])('%s as the link to the UI: %s', (link, isShown) => {
  expect(linksOf({ ui_url: link }).uiUrl).toBe(isShown ? link : undefined);
});

test.each(['classic', 'connect', 'livy'] as const)(
  'a %s session links to a History Server only if it writes an event log',
  kind => {
    const master = { 'spark.master': 'local' };
    expect(linksOf({ kind, settings: master }).historyUrl).toBeUndefined();
    const settings = { ...master, 'spark.eventLog.enabled': 'True' };
    expect(linksOf({ kind, settings }).historyUrl).toBe('http://history/history/app-1');
  }
);

test('a session whose settings cannot be read has the link, unless it asked for no log', () => {
  expect(linksOf({ kind: 'livy' }).historyUrl).toBeDefined();
  const requested = [{ origin: '%%configure', settings: { 'spark.eventLog.enabled': 'false' } }];
  expect(linksOf({ kind: 'livy', requested }).historyUrl).toBeUndefined();
});
