/** Which stages a stage reads. REST does not say, but a job's page does, in terms of RDDs. */

import { asList, asObject } from '../../model/values/json';
import type { IStage } from '../../model/application/records';

/** A job of two stages needs no request: its later stage reads the earlier one. */
export function needsEdges(stageIds: readonly unknown[]): boolean {
  return stageIds.length > 2;
}

/** Each stage's parents, from the gateway's `jobs/{id}/edges`. A job loses its edges when Spark drops a stage. */
export function parentsOf(edges: unknown, stages: readonly IStage[]): Map<number, number[]> {
  const stageOfRdd = new Map<unknown, number>(stages.map(each => [each.rddId, each.stageId]));
  return new Map(
    Object.entries(asObject(edges)).map(([stageId, rddIds]) => [
      Number(stageId),
      [...new Set(asList(rddIds).flatMap(rddId => stageOfRdd.get(rddId) ?? []))]
    ])
  );
}
