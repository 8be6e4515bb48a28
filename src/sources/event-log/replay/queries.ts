/** SQL executions. */

import { asList, asNumber, asObject, asText, type Json } from '../../../model/values/json';
import type { IRecordedQuery } from '../../../model/application/query';
import { writeDate } from '../../../model/values/dates';
import { FACT, type TaskEvent } from '../task-event';
import { required } from './fields';
import { metricText } from './metric-text';
import { type IPlan, type IPlanMetric, planGraph, readPlan } from './plan-graph';
import { StageMetrics } from './query-metrics';
import { stagesOfJob } from './scheduler';

interface IQuery {
  start: Json;
  planDescription?: unknown;
  plan?: IPlan;
  end?: Json;
  /** By job id, each job's status. */
  jobs: Map<number, string>;
  stageIds: Set<number>;
  driverUpdates: [number, number][];
  /** Worked out when the query ends, so that its tasks' values can be freed. */
  shown?: { nodes: Json[]; edges: unknown[]; totals: IRecordedQuery['totals'] };
}

export class Queries {
  start(event: Json): void {
    const query = { start: event, jobs: new Map(), stageIds: new Set<number>(), driverUpdates: [] };
    this._queries.set(required(event.executionId), query);
    this.replan(event);
    query.start = { ...event, sparkPlanInfo: undefined };
  }

  replan(event: Json): void {
    const query = this._queries.get(event.executionId);
    if (query && !query.shown) {
      [query.plan] = readPlan(event.sparkPlanInfo);
      query.planDescription = event.physicalPlanDescription;
    }
  }

  updateOnDriver(event: Json): void {
    for (const pair of asList(event.accumUpdates).map(asList)) {
      this._queries
        .get(event.executionId)
        ?.driverUpdates.push([required(pair[0]), required(pair[1])]);
    }
  }

  end(event: Json): void {
    const query = this._queries.get(event.executionId);
    if (query) {
      query.end = event;
      query.shown ??= this._show(query);
      query.stageIds.forEach(stageId => this._stages.delete(stageId));
      query.plan = undefined;
    }
  }

  startJob(event: Json): void {
    const query = this._queries.get(
      Number(asText(asObject(event.Properties)['spark.sql.execution.id']))
    );
    if (!query) {
      return;
    }
    const jobId = required(event['Job ID']);
    query.jobs.set(jobId, 'RUNNING');
    this._queryOfJob.set(jobId, query);
    for (const info of query.shown ? [] : stagesOfJob(event)) {
      const stageId = required(info['Stage ID']);
      query.stageIds.add(stageId);
      this._stages.set(
        stageId,
        new StageMetrics(stageId, 0, asNumber(info['Number of Tasks']) ?? 0)
      );
    }
  }

  endJob(event: Json): void {
    const jobId = required(event['Job ID']);
    const hasSucceeded = asObject(event['Job Result']).Result === 'JobSucceeded';
    this._queryOfJob.get(jobId)?.jobs.set(jobId, hasSucceeded ? 'SUCCEEDED' : 'FAILED');
    this._queryOfJob.delete(jobId);
  }

  /** A stage's metrics start afresh with each attempt. */
  submitStage(info: Json): void {
    const known = this._stages.get(info['Stage ID']);
    const attempt = asNumber(info['Stage Attempt ID']) ?? 0;
    if (known && known.attempt !== attempt) {
      this._stages.set(known.stageId, new StageMetrics(known.stageId, attempt, known.numTasks));
    }
  }

  endTask(event: TaskEvent): void {
    this._stages.get(event.values[FACT.stageId])?.add(event);
  }

  finish(endTime: number): IRecordedQuery[] {
    const queries = [...this._queries.values()].map(query => {
      const { nodes, edges, totals } = query.shown ?? this._show(query);
      return { row: { ...rowOf(query, endTime), nodes, edges }, totals };
    });
    return queries.sort((a, b) => a.row.id - b.row.id);
  }

  private _show(query: IQuery): NonNullable<IQuery['shown']> {
    const graph = planGraph(query.plan);
    const stages = [...query.stageIds].flatMap(stageId => this._stages.get(stageId) ?? []);
    const totals: IRecordedQuery['totals'] = {};
    const nodes = graph.nodes.toReversed().map(({ nodeId, plan, wholeStageCodegenId }) => {
      const measured = plan.metrics.flatMap(
        metric => measure(metric, stages, query.driverUpdates) ?? []
      );
      totals[nodeId] = Object.fromEntries(measured.map(({ name, total }) => [name, total]));
      const metrics = measured.map(({ name, text }) => ({ name, value: text }));
      return { nodeId, nodeName: plan.name.trim(), wholeStageCodegenId, metrics, desc: plan.desc };
    });
    return { nodes, edges: graph.edges, totals };
  }

  private readonly _queries = new Map<unknown, IQuery>();
  private readonly _queryOfJob = new Map<number, IQuery>();
  private readonly _stages = new Map<unknown, StageMetrics>();
}

/** Undefined for a metric that nothing has updated. */
function measure(
  { name, accumulatorId, metricType }: IPlanMetric,
  stages: StageMetrics[],
  driverUpdates: IQuery['driverUpdates']
): { name: string; text: string; total: number } | undefined {
  const parts: ArrayLike<number>[] = [];
  let [highest, where] = [-Infinity, '(driver)'];
  for (const stage of stages) {
    const metric = stage.metrics.get(accumulatorId);
    parts.push(metric?.values ?? []);
    if (metric && metric.highest > highest) {
      [highest, where] = [
        metric.highest,
        `(stage ${stage.stageId}.${stage.attempt}: task ${metric.highestTask})`
      ];
    }
  }
  const onDriver = driverUpdates.filter(([id]) => id === accumulatorId).map(([, value]) => value);
  parts.push(onDriver);
  const values = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((offset, part) => (values.set(part, offset), offset + part.length), 0);
  where = onDriver.some(value => value > highest) ? '(driver)' : where;
  return values.length ? { name, ...metricText(metricType, values, where) } : undefined;
}

function rowOf(
  { start, end, jobs, planDescription }: IQuery,
  endTime: number
): Json & { id: number } {
  const jobsThat = (status: string): number[] =>
    [...jobs].filter(([, each]) => each === status).map(([jobId]) => jobId);
  // From Spark 3.4 the end has a message, which is empty for a success.
  const errorMessage = asText(end?.errorMessage);
  const hasFailed =
    errorMessage === undefined ? jobsThat('FAILED').length > 0 : errorMessage !== '';
  const outcome = hasFailed ? 'FAILED' : 'COMPLETED';
  const startTime = asNumber(start.time) ?? endTime;
  return {
    id: required(start.executionId),
    status: end ? outcome : 'RUNNING',
    description: start.description,
    planDescription,
    submissionTime: writeDate(startTime),
    duration: (asNumber(end?.time) ?? endTime) - startTime,
    runningJobIds: jobsThat('RUNNING'),
    successJobIds: jobsThat('SUCCEEDED'),
    failedJobIds: jobsThat('FAILED'),
    queryId: start.queryId ?? undefined,
    errorMessage,
    rootExecutionId: start.rootExecutionId ?? start.executionId,
    modifiedConfigs: asObject(start.modifiedConfigs)
  };
}
