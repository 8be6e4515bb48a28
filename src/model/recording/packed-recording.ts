/** A recording as plain data, which a worker can post and the `--html` page can embed. */

import { type PackedRun, packRun, unpackRun } from './packed-runs';
import type { IRecordedStage, IRecording } from './recording';
import { type IPackedTasks, TaskTable } from '../application/task-table';

export interface IPackedRecording extends Omit<IRecording, 'model' | 'stages' | 'runs'> {
  runs?: PackedRun[];
  stages: (Omit<IRecordedStage, 'tasks'> & { tasks: IPackedTasks })[];
}

export function packRecording(recording: IRecording): IPackedRecording {
  const stages = recording.stages.map(stage => ({ ...stage, tasks: stage.tasks.pack() }));
  return Object.assign({}, recording, {
    stages,
    runs: recording.runs?.map(packRun),
    model: undefined
  });
}

export function unpackRecording(packed: IPackedRecording): Omit<IRecording, 'model'> {
  return {
    ...packed,
    runs: packed.runs?.map(unpackRun),
    stages: packed.stages.map(stage => ({ ...stage, tasks: TaskTable.unpack(stage.tasks) }))
  };
}

/**
 * Moves all task columns into one buffer, because a page is slow to receive a thousand separate
 * buffers from a worker.
 */
export function gatherColumns({ stages }: IPackedRecording): ArrayBuffer {
  const columns = stages.flatMap(stage => stage.tasks.columns);
  const all = new Float64Array(columns.reduce((sum, column) => sum + (column?.length ?? 0), 0));
  let end = 0;
  for (const { tasks } of stages) {
    tasks.columns = tasks.columns.map(column => {
      all.set(column ?? [], end);
      return column && all.subarray(end, (end += column.length));
    });
  }
  return all.buffer;
}
