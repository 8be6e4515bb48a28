/** The session panel's details as text, for `%sparkwatch status`. */

import { formatBytes, plural } from '../../analysis/format';
import { describeResources, summarizeSession } from '../../analysis/run/session-summary';
import { compareSettings } from '../../analysis/settings/comparison';
import { memoryOfSession } from '../../analysis/settings/executor-memory';
import { describeTasks, MEMORY_PARTS } from '../../analysis/settings/executor-words';
import { table } from '../../analysis/text-table';
import type { IExecutor } from '../../model/application/records';
import type { Session } from '../../model/kernel/session';
import type { SparkSettings } from '../../model/settings/spark-settings';
import { KERNEL_ID, type KernelReader } from './kernel-reader';

const LIMIT_MS = 15_000;
const MAX_EXECUTORS = 20;
/** As wide as the terms that the kernel prints above these. */
const TERM_WIDTH = 14;

export async function describeSession(reader: KernelReader, sessionId: string): Promise<string> {
  const find = (): Session | undefined => reader.activity.sessions.get(sessionId);
  const known = find()?.application.executors;
  await reader.readUntil(() => {
    const session = find();
    return !session || !!session.problem || session.application.executors !== known;
  }, LIMIT_MS);
  const session = find();
  if (!session) {
    return '';
  }
  const { facts, application, problem } = session;
  const { resources } = summarizeSession(reader.activity, undefined, reader.gateway.now());
  const effective = problem
    ? undefined
    : await reader.gateway.settings(KERNEL_ID, sessionId).catch(() => undefined);
  const workers = problem ? undefined : application.executors && application.workers;
  const terms = {
    Problem: problem && `${problem.cause} ${problem.remedy}`,
    Name: facts.appName,
    Size: !problem && resources && describeResources(resources),
    Memory: effective && describeMemory(memoryOfSession(facts, effective, workers))
  };
  return [
    ...Object.entries(terms).flatMap(([term, value]) =>
      value ? term.padEnd(TERM_WIDTH) + value : []
    ),
    ...settingsTable(session, effective, workers),
    ...executorsTable(workers ?? [])
  ].join('\n');
}

function describeMemory({ of, memory }: ReturnType<typeof memoryOfSession>): string {
  const parts = MEMORY_PARTS.filter(([part]) => memory[part] > 0).map(
    ([part, name]) =>
      `${name.replace(/^(?!Python)./, letter => letter.toLowerCase())} ${formatBytes(memory[part])}`
  );
  return `${of} has ${formatBytes(memory.container)}: ${parts.join(', ')}`;
}

function settingsTable(
  { facts }: Session,
  effective: SparkSettings | undefined,
  workers: readonly IExecutor[] | undefined
): string[] {
  const rows = compareSettings(facts, effective, workers)
    .filter(row => row.isMain)
    .map(({ key, requested = '-', effective: value = '-', origin, differs }) => [
      key,
      requested,
      value + (differs ? ' (not as requested)' : ''),
      origin
    ]);
  return rows.length
    ? ['', ...table([['Setting', 'Requested', 'Effective', 'From'], ...rows], false)]
    : [];
}

function executorsTable(workers: readonly IExecutor[]): string[] {
  const rows = workers
    .toSorted((a, b) => Number(a.id) - Number(b.id))
    .slice(0, MAX_EXECUTORS)
    .map(each => [
      each.id,
      String(each.totalCores),
      describeTasks(each),
      `${formatBytes(each.memoryUsed)} of ${formatBytes(each.maxMemory)}`
    ]);
  const more = workers.length - rows.length;
  return [
    ...(rows.length
      ? ['', ...table([['Executor', 'Cores', 'Tasks', 'Cached'], ...rows], false)]
      : []),
    ...(more ? [`And ${plural(more, 'more executor')}.`] : [])
  ];
}
