/** Masks the secrets in a whole recording, before it is shown or saved for a colleague. */

import { asList, asObject } from '../../model/values/json';
import type { IRecording } from '../../model/recording/recording';
import { TaskTable } from '../../model/application/task-table';
import { maskSetting, maskTexts } from './mask';

function maskErrors(tasks: TaskTable): TaskTable {
  const packed = tasks.errorMessages.size ? tasks.pack() : undefined;
  return packed
    ? TaskTable.unpack({ ...packed, errorMessages: maskTexts(packed.errorMessages) })
    : tasks;
}

/** The result still has the unmasked `model`. Build a new model from its rows. */
export function withoutSecrets(recording: IRecording): IRecording {
  const mask = ([key, value]: unknown[]): [string, unknown] => [
    String(key),
    typeof value === 'string' ? maskSetting(String(key), value) : value
  ];
  const groups = Object.entries(recording.environment).map(
    ([name, pairs]) =>
      [name, name.endsWith('Properties') ? asList(pairs).map(asList).map(mask) : pairs] as const
  );
  const sql = recording.sql.map(query => {
    const row = maskTexts(query.row);
    if (row.modifiedConfigs) {
      const pairs = Object.entries(asObject(query.row.modifiedConfigs));
      row.modifiedConfigs = Object.fromEntries(pairs.map(mask));
    }
    return { ...query, row };
  });
  const stages = recording.stages.map(({ tasks, ...rest }) => ({
    ...maskTexts(rest),
    tasks: maskErrors(tasks)
  }));
  const { application, jobs, executors, storage } = recording;
  const rows = maskTexts({ application, jobs, executors, storage });
  return { ...recording, ...rows, environment: Object.fromEntries(groups), stages, sql };
}
