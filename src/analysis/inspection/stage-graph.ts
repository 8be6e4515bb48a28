/** Stages and their dependencies, and the state of each at a moment. */

import { sumOfFields } from '../../model/values/json';
import { COLUMN, type TaskTable } from '../../model/application/task-table';
import { groupBy } from '../statistics';
import { type IScope, type IScopedStage } from '../scope/scope';
import { GRAPH_PRESET, skewIn } from './skewed-stages';

export interface IStageNode {
  id: number;
  /** Oldest first. */
  attempts: IScopedStage[];
  skew: string[];
}

export interface IStageGraph {
  nodes: IStageNode[];
  /** From the stage that writes to the one that reads. */
  edges: [number, number][];
  /** The jobs for which the edges between stages are not known. */
  unknownJobIds: number[];
}

export type StageState = 'succeeded' | 'retried' | 'running' | 'waiting' | 'skipped' | 'failed';

export interface IStageAtTime {
  stage: IScopedStage;
  state: StageState;
  done: number;
  read: number;
  written: number;
  rows: number;
  /** The time since the first attempt started. */
  ms: number | undefined;
}

/**
 * A stage that Spark skipped, because an earlier stage had computed its output, is drawn as that
 * earlier stage if the scope includes it.
 */
export function stageGraph(scope: IScope): IStageGraph {
  const { model } = scope.recording;
  const byId = groupBy(scope.stages, stage => stage.record.stageId);
  const ranAs = (id: number): number => {
    const record = model.attempts(id).at(-1)?.record;
    return (
      (record?.status === 'SKIPPED' ? model.stageThatComputed(record.rddId ?? -1) : undefined) ?? id
    );
  };
  const drawnAs = (id: number): number => (byId.has(ranAs(id)) ? ranAs(id) : id);
  const statedEdges = scope.stages.flatMap(({ parentIds = [], record }) =>
    parentIds.map((id): [number, number] => [id, record.stageId])
  );
  const jobsWithoutEdges = scope.jobs.filter(
    job => !job.stageIds.some(id => byId.get(id)?.[0]?.parentIds)
  );
  const inferred = inferEdges({ ...scope, jobs: jobsWithoutEdges }, ranAs);
  const edges = [...statedEdges, ...inferred.edges]
    .filter(edge => edge.every(id => byId.has(id)))
    .map(([from, to]): [number, number] => [drawnAs(from), drawnAs(to)]);
  return {
    nodes: [...byId]
      .filter(([id]) => drawnAs(id) === id)
      .map(([id, attempts]) => ({ id, attempts, skew: [...new Set(attempts.flatMap(skewOf))] })),
    edges: [...new Map(edges.map(edge => [edge.join(), edge])).values()],
    unknownJobIds: inferred.unknownJobIds
  };
}

/**
 * A cache, since a live application is drawn again and again, and most of its stages have ended.
 */
const SKEW_CACHE = new WeakMap<TaskTable, string[]>();

function skewOf(stage: IScopedStage): string[] {
  const kinds = SKEW_CACHE.get(stage.tasks) ?? [
    ...(skewIn(stage, 'dataSkew', GRAPH_PRESET) ? ['data'] : []),
    ...(skewIn(stage, 'timeSkew', GRAPH_PRESET) ? ['time'] : [])
  ];
  SKEW_CACHE.set(stage.tasks, kinds);
  return kinds;
}

/**
 * Infers the edges of jobs for which Spark gave none. In an adaptive query, every stage first ran
 * as the last stage of its own job, which shows its ancestors. A job's last stage then reads each
 * of the job's other stages that is not an ancestor of another.
 */
function inferEdges(
  { recording, jobs }: IScope,
  ranAs: (id: number) => number
): Pick<IStageGraph, 'edges' | 'unknownJobIds'> {
  const ancestorsOf = new Map(
    [...recording.model.jobs.values()].map(({ stageIds }) => [
      stageIds.at(-1),
      stageIds.slice(0, -1).map(ranAs)
    ])
  );
  const unknownJobIds: number[] = [];
  const edges = jobs.flatMap(({ jobId, stageIds }) => {
    const others = stageIds.slice(0, -1);
    if (others.length > 1 && !others.every(id => ancestorsOf.has(ranAs(id)))) {
      unknownJobIds.push(jobId);
      return [];
    }
    const indirect = new Set(others.flatMap(id => ancestorsOf.get(ranAs(id)) ?? []));
    return others
      .filter(id => !indirect.has(ranAs(id)))
      .map((id): [number, number] => [id, stageIds.at(-1) ?? id]);
  });
  return { edges, unknownJobIds };
}

/**
 * A stage's state and figures at a moment, for playback. Without `time`, they are the final ones.
 */
export function stageAtTime({ attempts }: IStageNode, end: number, time = Infinity): IStageAtTime {
  const hasBegun = (stage: IScopedStage): boolean =>
    (stage.record.submissionTime ?? Infinity) <= time;
  const stage = (attempts.findLast(hasBegun) ?? attempts[0]) as IScopedStage;
  const { record, row } = stage;
  const start = attempts[0]?.record.submissionTime;
  const isOver = time >= (record.completionTime ?? end);
  const figures = isOver
    ? {
        done: record.numCompletedIndices,
        read: record.inputBytes + record.shuffleReadBytes,
        written: record.outputBytes + record.shuffleWriteBytes,
        rows: sumOfFields(
          row,
          'inputRecords',
          'shuffleReadRecords',
          'outputRecords',
          'shuffleWriteRecords'
        )
      }
    : figuresAt(stage, hasBegun(stage) ? time : -Infinity);
  const ms =
    start === undefined || time < start
      ? undefined
      : Math.min(time, record.completionTime ?? end) - start;
  return { stage, state: stateOf(stage, hasBegun(stage), isOver), ms, ...figures };
}

function stateOf({ record }: IScopedStage, hasBegun: boolean, isOver: boolean): StageState {
  if (record.status === 'SKIPPED' || record.status === 'PENDING' || !hasBegun) {
    return record.status === 'SKIPPED' ? 'skipped' : 'waiting';
  }
  if (!isOver || record.status === 'ACTIVE') {
    return 'running';
  }
  if (record.status === 'FAILED') {
    return 'failed';
  }
  return record.attemptId > 0 || record.numFailedTasks > 0 ? 'retried' : 'succeeded';
}

function figuresAt(
  { tasks }: IScopedStage,
  time: number
): Pick<IStageAtTime, 'done' | 'read' | 'written' | 'rows'> {
  const figures = { done: 0, read: 0, written: 0, rows: 0 };
  for (let row = 0; time > -Infinity && row < tasks.size; row++) {
    if (
      tasks.value(row, COLUMN.launchTime) + tasks.value(row, COLUMN.duration) <= time &&
      tasks.status(row) === 'SUCCESS'
    ) {
      figures.done++;
      figures.read +=
        tasks.value(row, COLUMN.inputBytes) + tasks.value(row, COLUMN.shuffleReadBytes);
      figures.written +=
        tasks.value(row, COLUMN.outputBytes) + tasks.value(row, COLUMN.shuffleWriteBytes);
      figures.rows +=
        tasks.value(row, COLUMN.inputRecords) +
        tasks.value(row, COLUMN.shuffleReadRecords) +
        tasks.value(row, COLUMN.outputRecords) +
        tasks.value(row, COLUMN.shuffleWriteRecords);
    }
  }
  return figures;
}
