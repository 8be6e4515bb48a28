/** Which stage of one application did the work of which in another. Ids tell nothing of that. */

import { asText, sumOfFields } from '../../model/values/json';
import { operatorsOf } from '../plan/operators';
import type { IScope, IScopedStage } from '../scope/scope';
import { groupBy } from '../statistics';

interface ITraits {
  /** With no line numbers or temporary names. */
  name: string;
  operators: string;
  /** Whether it reads input, reads a shuffle, writes a shuffle, writes output. */
  flow: string;
  rowsIn: number;
  tasks: number;
}

/** The strictest first. Stages that are alike under one of these are paired in their order. */
const LIKENESSES: (keyof ITraits)[][] = [
  ['name', 'operators', 'flow', 'rowsIn', 'tasks'],
  ['name', 'operators', 'flow', 'rowsIn'],
  ['name', 'operators', 'flow', 'tasks'],
  ['name', 'operators', 'flow'],
  ['name', 'flow', 'rowsIn'],
  ['operators', 'flow', 'rowsIn'],
  ['name', 'flow']
];
/** They only move rows, and adaptive execution adds and removes them. */
const PLUMBING = /^(?:Exchange|\w*ShuffleRead(?:er)?|Project|ColumnarToRow)$/;

/** Of those that ran. A stage without a partner is alone in its pair. */
export function pairStages(before: IScope, after: IScope): [IScopedStage?, IScopedStage?][] {
  const [left, right] = [traitsIn(before), traitsIn(after)];
  const partners = new Map<IScopedStage, IScopedStage>();
  const all = [...left.keys()];
  for (const likeness of LIKENESSES) {
    const keyOf = (traits: ITraits): string => JSON.stringify(likeness.map(name => traits[name]));
    const waiting = groupBy(right, ([, traits]) => keyOf(traits));
    for (const [stage, traits] of left) {
      const isTelling = likeness.includes('name') || traits.operators !== '' || traits.rowsIn > 0;
      const partner = isTelling ? waiting.get(keyOf(traits))?.shift()?.[0] : undefined;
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

export function withoutCallSites(name: string): string {
  return name.replace(/ at \S+:\d+/g, '').replace(/[\da-f]{8}-[\da-f-]{27}/g, '');
}

function traitsIn({ stages, recording }: IScope): Map<IScopedStage, ITraits> {
  const ran = stages.filter(({ record }) => record.submissionTime !== undefined);
  return new Map(
    ran.map(stage => {
      const { row, record, title, jobIds } = stage;
      const operators = operatorsOf(recording.model.queryOfJob(jobIds[0])).filter(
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
