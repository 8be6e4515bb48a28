/** Reads all that a driver or a History Server has of one application. */

import { asList, asNumber, asObject, asObjects, type Json } from '../../model/values/json';
import { InputError, type IReadOptions } from '../../model/recording/reading';
import type { IRecordedStage, IRecording } from '../../model/recording/recording';
import { TaskTable } from '../../model/application/task-table';
import { readDate } from '../../model/values/dates';
import { needsEdges, parentsOf } from './edges';
import { withModel } from './rows-to-model';
import { putTaskRow, TASK_PAGE } from './task-rows';

/** The JSON at a path below the application, or null where there is none. */
export type GetJson = (path: string) => Promise<unknown>;

const SQL_PAGE = 100;
const AT_ONCE = 4;
/** Edges come from the jobs' web pages, each of which takes Spark a while to draw. */
const MAX_JOB_PAGES = 300;

export async function readSnapshot(
  get: GetJson,
  application: Json,
  { attemptId, withDetails = false, withEdges, onProgress }: IReadOptions
): Promise<IRecording> {
  // The first request makes a History Server replay the log, and others would only queue.
  const jobs = await get('jobs');
  if (!Array.isArray(jobs)) {
    throw new InputError(`The server lists ${String(application.id)}, but has nothing of it.`);
  }
  const [stageRows, executors, environment, storage, { queries, problem }] = await Promise.all([
    get('stages?details=false'),
    get('allexecutors'),
    get('environment'),
    get('storage/rdd'),
    readQueries(get)
  ]);
  const stages = asObjects(stageRows).map(row => ({ row, tasks: new TaskTable() }));
  const waiting = stages.filter(stage => launched(stage.row) > 0);
  const progress = { done: 0, total: waiting.length };
  await forEachAtOnce(waiting, async stage => {
    await readTasks(get, stage, withDetails);
    onProgress?.({ ...progress, done: ++progress.done });
  });
  const attempt = asObjects(application.attempts).find(each => each.attemptId === attemptId);
  const endTime = attempt?.completed ? readDate(attempt.endTime) : undefined;
  const rows = {
    endTime: endTime ?? Date.now(),
    application,
    attemptId,
    jobs: asObjects(jobs),
    stages,
    executors: asObjects(executors),
    environment: asObject(environment),
    storage: asObjects(storage),
    sql: queries.map(row => ({ row }))
  };
  const recording = withModel({
    ...rows,
    problems: problemsOf(rows.jobs, stages, endTime !== undefined).concat(problem ?? [])
  });
  if (withEdges) {
    await readEdges(get, recording);
  }
  return recording;
}

async function readEdges(get: GetJson, { model, stages }: IRecording): Promise<void> {
  const jobs = [...model.jobs.values()].filter(job => needsEdges(job.stageIds));
  const parents = new Map<unknown, number[]>();
  await forEachAtOnce(jobs.slice(-MAX_JOB_PAGES), async ({ jobId, stageIds }) => {
    const records = stageIds.flatMap(id => model.attempts(id)).map(each => each.record);
    parentsOf(await get(`jobs/${jobId}/edges`), records).forEach((ids, id) => parents.set(id, ids));
  });
  stages.forEach(stage => (stage.parentIds = parents.get(stage.row.stageId)));
}

/** Works on several items at a time, taking each out of `waiting`. */
async function forEachAtOnce<T>(waiting: T[], take: (item: T) => Promise<void>): Promise<void> {
  const work = async (): Promise<void> => {
    for (let item = waiting.pop(); item; item = waiting.pop()) {
      await take(item);
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
}

/** While a query runs, Spark 3.1 and 3.2 fail to list any with their details. */
async function readQueries(get: GetJson): Promise<{ queries: Json[]; problem?: string }> {
  try {
    return { queries: await paged(get, 'sql?', SQL_PAGE) };
  } catch {
    const queries = await paged(get, 'sql?details=false&', SQL_PAGE);
    return { queries, problem: "The server failed to give the queries' nodes and metrics." };
  }
}

async function readTasks(get: GetJson, stage: IRecordedStage, withDetails: boolean): Promise<void> {
  const path = `stages/${String(stage.row.stageId)}/${String(stage.row.attemptId)}`;
  await paged(get, `${path}/taskList?`, TASK_PAGE, row => putTaskRow(stage.tasks, row));
  if (!withDetails) {
    return;
  }
  // No task has this status, so the reply has the stage's summaries without any tasks.
  const { executorSummary, speculationSummary } = asObject(await get(`${path}?taskStatus=UNKNOWN`));
  stage.details = { executorSummary, speculationSummary };
}

/** `path` is ready for more parameters. Given `take`, rows go to that and are not kept. */
async function paged(
  get: GetJson,
  path: string,
  length: number,
  take?: (row: Json) => void
): Promise<Json[]> {
  const rows: Json[] = [];
  for (let offset = 0; ; offset += length) {
    const page = asList(await get(`${path}offset=${offset}&length=${length}`));
    page.map(asObject).forEach(take ?? (row => rows.push(row)));
    if (page.length !== length) {
      return rows;
    }
  }
}

function launched(row: Json): number {
  const counts = [row.numActiveTasks, row.numCompleteTasks, row.numFailedTasks, row.numKilledTasks];
  return counts.reduce((sum: number, count) => sum + (asNumber(count) ?? 0), 0);
}

function problemsOf(jobs: Json[], stages: IRecordedStage[], hasEnded: boolean): string[] {
  const known = new Set(stages.map(stage => stage.row.stageId));
  const isShort = ({ row, tasks }: IRecordedStage): boolean =>
    tasks.size < (asNumber(row.numCompleteTasks) ?? 0);
  const hasDropped =
    (asNumber(jobs.at(-1)?.jobId) ?? 0) > 0 ||
    jobs.some(job => asList(job.stageIds).some(stageId => !known.has(stageId))) ||
    stages.some(isShort);
  return [
    ...(hasEnded ? [] : ['The application has not ended.']),
    ...(hasDropped
      ? ['The server has dropped old jobs, stages or tasks. The event log has them all.']
      : [])
  ];
}
