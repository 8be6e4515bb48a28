/**
 * Pairs each stage of one application with the stage that did the same work in another. Stage ids
 * are no help, since they differ from run to run.
 */

import { asText, sumOfFields } from '../../model/values/json';
import { operatorsOf } from '../plan/operators';
import type { IScope, IScopedStage } from '../scope/scope';
import { groupBy } from '../statistics';

interface ITraits {
  /** The stage's name, without line numbers or temporary names. */
  name: string;
  operators: string;
  /** Whether the stage reads input, reads a shuffle, writes a shuffle, and writes output. */
  flow: string;
  rowsIn: number;
  tasks: number;
}

/**
 * The sets of traits to match on, the strictest first. Stages that agree on a whole set are paired
 * in the order in which they ran.
 */
const TRAIT_SETS: (keyof ITraits)[][] = [
  ['name', 'operators', 'flow', 'rowsIn', 'tasks'],
  ['name', 'operators', 'flow', 'rowsIn'],
  ['name', 'operators', 'flow', 'tasks'],
  ['name', 'operators', 'flow'],
  ['name', 'flow', 'rowsIn'],
  ['operators', 'flow', 'rowsIn'],
  ['name', 'flow']
];
/** Operators to ignore: they only move rows, and adaptive execution adds and removes them. */
const PLUMBING = /^(?:Exchange|\w*ShuffleRead(?:er)?|Project|ColumnarToRow)$/;

/**
 * Pairs the stages that ran. For a stage without a partner, the other half of the pair is
 * undefined.
 */
export function pairStages(before: IScope, after: IScope): [IScopedStage?, IScopedStage?][] {
  const [left, right] = [traitsIn(before), traitsIn(after)];
  const partners = new Map<IScopedStage, IScopedStage>();
  const all = [...left.keys()];
  for (const traitSet of TRAIT_SETS) {
    const keyOf = (traits: ITraits): string => JSON.stringify(traitSet.map(name => traits[name]));
    const waiting = groupBy(right, ([, traits]) => keyOf(traits));
    for (const [stage, traits] of left) {
      const isDistinctive =
        traitSet.includes('name') || traits.operators !== '' || traits.rowsIn > 0;
      const partner = isDistinctive ? waiting.get(keyOf(traits))?.shift()?.[0] : undefined;
      if (partner) {
        partners.set(stage, partner);
        left.delete(stage);
        right.delete(partner);
      }
    }
  }
  return [
    ...all.map((stage): [IScopedStage, IScopedStage?] => [stage, partners.get(stage)]),
    ...[...right.keys()].map((stage): [undefined, IScopedStage] => [undefined, stage])
  ];
}

/** Drops what differs between runs of the same code: places such as ` at job.py:12`, and UUIDs. */
export function withoutCallSites(name: string): string {
  return name.replace(/ at \S+:\d+/g, '').replace(/[\da-f]{8}-[\da-f-]{27}/g, '');
}

function traitsIn({ stages, recording }: IScope): Map<IScopedStage, ITraits> {
  const ran = stages.filter(({ record }) => record.submissionTime !== undefined);
  return new Map(
    ran.map(stage => {
      const { row, record, jobIds } = stage;
      const query = recording.model.queryOfJob(jobIds[0]);
      // A stage's own title follows its plan, which is often what differs between the two.
      const title = asText(row.description ?? query?.row.description ?? row.name)?.trim() ?? '';
      const operators = operatorsOf(query).filter(
        each => each.stageIds.includes(record.stageId) && !PLUMBING.test(each.name)
      );
      const flow = ['inputRecords', 'shuffleReadRecords', 'shuffleWriteRecords', 'outputRecords'];
      const traits = {
        name: withoutCallSites(operators.length ? title : `${title} ${asText(row.name)}`),
        operators: operators
          .map(each => each.name.replace(/\(.*/, ''))
          .sort()
          .join(),
        flow: flow.map(name => sumOfFields(row, name) > 0).join(),
        rowsIn: sumOfFields(row, 'inputRecords', 'shuffleReadRecords'),
        tasks: record.numTasks
      };
      return [stage, traits];
    })
  );
}
