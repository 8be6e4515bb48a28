/**
 * The report as JSON. It is written in pieces, since with tasks it can exceed the maximum length of
 * a string.
 */

import { dataAccessOf } from '../../../../analysis/inputs-and-outputs';
import { wholeScope } from '../../../../analysis/scope/scope';
import { maskText, maskTexts } from '../../../../analysis/secrets/mask';
import { withoutSecrets } from '../../../../analysis/secrets/recording';
import type { IDiagnosis } from '../../../../analysis/run/run-diagnosis';
import { titleOfQuery } from '../../../../analysis/plan/titles';
import { timelinesOfQueries } from '../../../../analysis/time/report';
import type { Json } from '../../../../model/values/json';
import type { IRecordedStage, IRecording } from '../../../../model/recording/recording';
import { COLUMN } from '../../../../model/application/task-table';
import { taskRow } from '../../../../sources/spark-rest/task-rows';
import { taskSummary } from '../../../../sources/spark-rest/task-summary';

const FORMAT = 1;

type Pieces = Iterable<string>;

export function* reportJson(
  unmasked: IRecording,
  { findings, time, taskTime }: IDiagnosis,
  withTasks: boolean
): Pieces {
  const recording = withoutSecrets(unmasked);
  const { application, attemptId, jobs, stages, executors, environment, storage, sql, problems } =
    recording;
  const logs = new Map(executors.map(each => [each.id, each.executorLogs]));
  const data = maskTexts(dataAccessOf(recording));
  yield withoutClosingBrace({
    format: FORMAT,
    application,
    attemptId,
    findings: maskTexts(findings),
    time,
    taskTime: maskTexts(taskTime),
    problems,
    data,
    executors,
    environment,
    storage
  });
  const scope = wholeScope(unmasked);
  const jobTitles = new Map<unknown, string>(
    scope.jobs.map(job => [job.jobId, maskText(job.title)])
  );
  const stageTitles = new Map(
    scope.stages.map(({ row, title }) => [keyOfStage(row), maskText(title)])
  );
  const ofQueries = new Map(
    [...timelinesOfQueries(scope)].map(([query, { time }]) => [
      query.row.id,
      { title: maskText(titleOfQuery(unmasked.model, query)), time }
    ])
  );
  yield* list('jobs', jobs, job => [JSON.stringify({ ...job, title: jobTitles.get(job.jobId) })]);
  yield* list('stages', stages, stage =>
    stageJson(
      { ...stage, row: { ...stage.row, title: stageTitles.get(keyOfStage(stage.row)) } },
      withTasks,
      logs
    )
  );
  yield* list('sql', sql, ({ row }) => [JSON.stringify({ ...row, ...ofQueries.get(row.id) })]);
  yield '}\n';
}

function keyOfStage({ stageId, attemptId }: Json): string {
  return JSON.stringify([stageId, attemptId]);
}

function* stageJson(
  { row, tasks, parentIds, details }: IRecordedStage,
  withTasks: boolean,
  logs: Map<unknown, unknown>
): Pieces {
  yield withoutClosingBrace({
    ...row,
    parentIds,
    taskSummary: taskSummary(tasks),
    ...(withTasks && details)
  });
  if (withTasks) {
    const idOf = (place: number): number => tasks.value(place, COLUMN.taskId);
    const places = Array.from({ length: tasks.size }, (_, place) => place).sort(
      (a, b) => idOf(a) - idOf(b)
    );
    yield* list('tasks', places, place => [
      JSON.stringify(taskRow(tasks, place, id => logs.get(id)))
    ]);
  }
  yield '}';
}

/** An object's JSON without its closing brace, so that more fields can follow. */
function withoutClosingBrace(json: Json): string {
  return JSON.stringify(json).slice(0, -1);
}

function* list<T>(key: string, items: T[], write: (item: T) => Pieces): Pieces {
  yield `,"${key}":[`;
  for (const [place, item] of items.entries()) {
    yield place ? ',' : '';
    yield* write(item);
  }
  yield ']';
}
