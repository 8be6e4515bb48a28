/**
 * The report as JSON. It is written in pieces, since with tasks it can exceed the maximum length of
 * a string.
 */

import { dataAccessOf } from '../../../../analysis/inputs-and-outputs';
import { wholeScope } from '../../../../analysis/scope/scope';
import { maskTexts } from '../../../../analysis/secrets/mask';
import { withoutSecrets } from '../../../../analysis/secrets/recording';
import type { IDiagnosis } from '../../../../analysis/run/run-diagnosis';
import { accountsOfQueries } from '../../../../analysis/time/report';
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
  yield* list('jobs', jobs, job => [JSON.stringify(job)]);
  yield* list('stages', stages, stage => stageJson(stage, withTasks, logs));
  const accounts = accountsOfQueries(wholeScope(unmasked));
  const times = new Map([...accounts].map(([query, account]) => [query.row.id, account]));
  yield* list('sql', sql, ({ row }) => [JSON.stringify({ ...row, time: times.get(row.id) })]);
  yield '}\n';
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
