/** How far the true time can be from a replay in which every task takes as long as it did. */

import { simulate } from './scheduler';
import type { IStep } from './workload';

/**
 * With `n` times as many tasks at once, each takes at most `n ** exponent` times as long. Cores of one
 * machine share its memory, its caches and often a physical core. Executors share storage and network.
 */
const CROWDING = { core: 0.85, executor: 0.3 };
/** Two runs of the same work differ by this much. */
const NOISE = 1.15;

export interface IRecordedSize {
  slots: number;
  unit: keyof typeof CROWDING;
  /** The recorded time, divided by the time that the replay gives for the recorded size. */
  bias: number;
}

export function rangeOf(
  steps: readonly IStep[],
  slots: number,
  recorded: IRecordedSize
): [least: number, most: number] {
  const crowded = steps.map(step => {
    const { length } = step.durations;
    const growth = Math.min(slots, length) / Math.min(recorded.slots, length) || 1;
    const factor = growth ** CROWDING[recorded.unit];
    return factor === 1 ? step : { ...step, durations: step.durations.map(ms => ms * factor) };
  });
  const times = [steps, crowded]
    .map(each => simulate(each, slots).ms)
    .flatMap(ms => [ms, ms * recorded.bias]);
  return [Math.round(Math.min(...times) / NOISE), Math.round(Math.max(...times) * NOISE)];
}
