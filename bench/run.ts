import os from 'node:os';

import { type Browser, test } from '@playwright/test';

import { type IContender, NONE, PEERS, SPARKWATCH } from './contenders';
import * as measure from './measurements';
import { ONLY, ROUNDS } from './options';
import { Report } from './report';
import { type ITurn, withTurn } from './turn';

const REPEATS = 4;
/** One Run All differs from the next by more than the 5% that its target allows. */
const RUN_ALL_REPEATS = 30;

/** Several turns go by turns, sample by sample, so that each meets the machine in the same state. */
async function takeTurns(turns: ITurn[], report: Report): Promise<void> {
  const inOrder = (repeat: number): ITurn[] => (repeat % 2 ? turns.toReversed() : turns);
  for (const turn of turns) {
    const { name, count } = turn.contender;
    if (count) {
      report.add('script', name, await measure.scriptKb(turn));
    }
    await measure.warmUp(turn);
    if (count) {
      report.add('lag', name, await measure.lagMs(turn, count));
    } else {
      await measure.runPacedTasks(turn); // So that every JVM has had the same work.
    }
  }
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (const turn of inOrder(repeat)) {
      const { jobMs, browserMs } = await measure.race(turn);
      report.add('job', turn.contender.name, jobMs);
      report.add('browser', turn.contender.name, browserMs);
    }
  }
  if (turns.some(turn => turn.contender.bundle)) {
    return;
  }
  for (const turn of turns) {
    if (turn.contender === SPARKWATCH) {
      report.add('rest', SPARKWATCH.name, await measure.requestsAtRest(turn));
    }
    await measure.openPlainCells(turn);
  }
  for (let repeat = 0; repeat < RUN_ALL_REPEATS; repeat++) {
    for (const turn of inOrder(repeat)) {
      report.add('runAll', turn.contender.name, await measure.runAllMs(turn));
    }
  }
}

function together(
  browser: Browser,
  [first, ...others]: IContender[],
  report: Report,
  turns: ITurn[] = []
): Promise<void> {
  return first
    ? withTurn(browser, first, turn => together(browser, others, report, [...turns, turn]))
    : takeTurns(turns, report);
}

test('Sparkwatch beside its peers, and beside no monitor', async ({ browser }) => {
  const report = new Report();
  const groups = [[NONE, SPARKWATCH], ...PEERS.map(peer => [peer])]
    .map(group => group.filter(({ name }) => !ONLY || ONLY.includes(name)))
    .filter(group => group.length > 0);
  test.skip(groups.length === 0);
  for (let round = 0; round < ROUNDS; round++) {
    // Every other round goes backwards, so that a machine that drifts favours none.
    for (const group of round % 2 ? groups.toReversed() : groups) {
      await together(browser, round % 2 ? group.toReversed() : group, report);
    }
  }
  const machine = `${os.availableParallelism()} cores of ${os.cpus()[0]?.model}`;
  console.log(`\n${report.toMarkdown()}\n\n${machine}, Chromium ${browser.version()}`);
});
