/** A notebook's runs as plain JSON. Their steps hold sets, and in a loop lead back to themselves. */

import { type IRunCode, type IStep, lineageOf } from '../kernel/code';
import type { IRun, IRunWithJobs } from '../kernel/run';

interface IPackedCode {
  steps: (Omit<IStep, 'words' | 'parents'> & { words: string[]; parents: number[] })[];
  /** Positions in `steps`, or -1. */
  actions: number[];
  periods: IRunCode['periods'];
}

export type PackedRun = Omit<IRunWithJobs, 'run'> & { run: Omit<IRun, 'code'>; code?: IPackedCode };

export function packRun({ run: { code, ...run }, ...rest }: IRunWithJobs): PackedRun {
  return { ...rest, run, code: code && packCode(code) };
}

export function unpackRun({ run, code, ...rest }: PackedRun): IRunWithJobs {
  return { ...rest, run: { ...run, code: code && unpackCode(code) } };
}

function packCode({ actions, periods }: IRunCode): IPackedCode {
  const steps = lineageOf(actions.flatMap(each => each ?? []));
  const positions = new Map<IStep | undefined, number>(steps.map((step, index) => [step, index]));
  const positionOf = (step: IStep | undefined): number => positions.get(step) ?? -1;
  return {
    steps: steps.map(step => ({
      ...step,
      words: [...step.words],
      parents: step.parents.map(positionOf)
    })),
    actions: actions.map(positionOf),
    // JSON has no infinity, which is the end of a period that is still open.
    periods: periods.map(each => ({ ...each, to: Math.min(each.to, Number.MAX_SAFE_INTEGER) }))
  };
}

function unpackCode({ steps: packed, actions, periods }: IPackedCode): IRunCode {
  const steps = packed.map((step): IStep => ({ ...step, words: new Set(step.words), parents: [] }));
  packed.forEach(({ parents }, index) =>
    steps[index]?.parents.push(...parents.flatMap(parent => steps[parent] ?? []))
  );
  return { actions: actions.map(position => steps[position]), periods };
}
