/** The configurations that a notebook has run under, with each cell's time under each. */

import type { SparkSettings } from '../../model/settings/spark-settings';
import { areAboutEqual } from '../compare/change';
import { digestOf } from '../digest';
import { sum } from '../statistics';
import { configurationOf, type IPastRun } from './history';

export interface ICellHistory {
  label: string;
  source: string;
  runs: readonly IPastRun[];
}

export interface IPastConfiguration {
  settings: SparkSettings;
  /** The keys in which the configurations differ. */
  keys: string[];
  /** Each cell's time, counting only runs of the code that the cell has at present. */
  times: { label: string; ms: number; isBest: boolean }[];
  /**
   * Whether this is the best configuration: it was the fastest for some cell, and of all such
   * configurations it lost least time on the other cells.
   */
  isBest: boolean;
}

/**
 * Groups the cells' runs by their settings. Each cell counts with its latest run under each group.
 */
export function configurationsOf(cells: readonly ICellHistory[]): IPastConfiguration[] {
  const groups = new Map<
    string,
    Pick<IPastConfiguration, 'settings' | 'times'> & { wins: number; losses: number }
  >();
  for (const { label, source, runs } of cells) {
    const code = runs.length ? digestOf(source) : '';
    const latest = new Map(
      runs.filter(run => run.code === code).map(run => [configurationOf(run), run])
    );
    const times = [...latest.values()].map(run => run.ms);
    const best = Math.min(...times);
    latest.forEach(({ settings, ms }, key) => {
      const group = groups.get(key) ?? { settings, times: [], wins: 0, losses: 0 };
      const isBest = ms === best && !areAboutEqual(best, Math.max(...times));
      group.times.push({ label, ms, isBest });
      group.wins += Number(isBest);
      group.losses += ms - best;
      groups.set(key, group);
    });
  }
  const all = [...groups.values()];
  const keys = [...new Set(all.flatMap(each => Object.keys(each.settings)))]
    .filter(key => sum(all, each => Number(each.settings[key] !== all[0]?.settings[key])))
    .sort();
  const [best] = all.filter(each => each.wins).sort((a, b) => a.losses - b.losses);
  return all.map(each => ({
    settings: each.settings,
    times: each.times,
    keys,
    isBest: each === best
  }));
}
