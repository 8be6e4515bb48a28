/** Reads what the REST API lacks for a running query: its metrics, and its stages' operators. */

import type { Application } from '../../model/application/application';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { asList, asObject, asObjects, asText } from '../../model/values/json';
import type { ISparkApi } from './api';

/** Spark adds up every task's metrics for each answer, so a slow answer makes the pause longer. */
const PAUSE = { leastMs: 2000, mostMs: 30_000, perAnswer: 10 };
const MAX_JOB_PAGES = 4;

/** The query with its metrics so far. If they cannot be read, it has those that it had. */
export async function withMetricsSoFar(
  api: ISparkApi,
  query: IRecordedQuery
): Promise<IRecordedQuery> {
  const askedAt = api.now();
  const measured = asObjects(
    await api.get(`sql/${String(query.row.id)}/metrics`).catch(() => null)
  );
  const byId = new Map(measured.map(node => [node.nodeId, node]));
  const known = asObjects(query.row.nodes);
  const nameOf = (node = {}): string | undefined => asText(asObject(node).nodeName)?.trim();
  // Adaptive execution may have changed the plan since it was read, and with it the nodes' ids.
  const isSamePlan = known.every(node => nameOf(byId.get(node.nodeId)) === nameOf(node));
  const nodes = known.map(node => ({ ...node, metrics: byId.get(node.nodeId)?.metrics }));
  const pauseMs = measured.length ? PAUSE.perAnswer * (api.now() - askedAt) : PAUSE.mostMs;
  return {
    row: isSamePlan ? { ...query.row, nodes } : query.row,
    plannedAt: isSamePlan || !measured.length ? query.plannedAt : undefined,
    partialUntil: api.now() + Math.min(Math.max(pauseMs, PAUSE.leastMs), PAUSE.mostMs)
  };
}

/** Tells a running stage's operators, which its metrics cannot until a task has reported. */
export async function readScopes(
  api: ISparkApi,
  application: Application,
  query: IRecordedQuery
): Promise<void> {
  const attemptsOf = (jobId: number): StageAttempt[] =>
    (application.jobs.get(jobId)?.stageIds ?? []).flatMap(id => application.attempts(id));
  const isDue = ({ record, scopes }: StageAttempt): boolean =>
    record.status === 'ACTIVE' && !scopes;
  const due = jobsOfQuery(query).filter(jobId => attemptsOf(jobId).some(isDue));
  await Promise.all(
    due.slice(-MAX_JOB_PAGES).map(async jobId => {
      const scopes = asObject(await api.get(`jobs/${jobId}/scopes`).catch(() => null));
      for (const attempt of attemptsOf(jobId)) {
        attempt.scopes = asList(scopes[attempt.record.stageId]).map(String);
        application.touchStage(attempt.record.stageId);
      }
    })
  );
}
