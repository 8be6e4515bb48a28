import { Application } from '../../model/application/application';
import { asText } from '../../model/values/json';
import { attemptRowOf, type IRecording } from '../../model/recording/recording';
import { readExecutor, readJob, readStage } from './replies';

/** Read a whole application's rows just as a live one's are read. */
export function withModel(rows: Omit<IRecording, 'model'>): IRecording {
  const model = new Application();
  model.version = asText(attemptRowOf(rows).appSparkVersion);
  model.executors = rows.executors.map(readExecutor);
  model.environment = rows.environment;
  model.streaming = rows.streaming;
  rows.sql.forEach(query => model.putQuery(query));
  rows.jobs.toReversed().forEach(row => model.putJob(readJob(row)));
  for (const { row, tasks } of rows.stages.toReversed()) {
    const attempt = model.putStage(readStage(row), tasks);
    attempt.hasEveryTask = tasks.size >= attempt.launched;
  }
  return { ...rows, model };
}
