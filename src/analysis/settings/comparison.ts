/** Compares the settings that were requested for a session with those that it really has. */

import {
  clusterManagerOf,
  sizeInBytes,
  type SparkSettings
} from '../../model/settings/spark-settings';
import { CONFIGURE_ORIGIN } from '../../model/settings/configure-cell';
import type { IExecutor } from '../../model/application/records';
import type { ISessionFacts } from '../../model/kernel/session';
import { formatBytes } from '../format';

export interface ISettingRow {
  key: string;
  requested?: string;
  /** Undefined for a key of Livy's that Spark does not have, and while Spark cannot be read. */
  effective?: string;
  /** Where the effective value came from. */
  origin: string;
  /** Whether the effective value differs from the requested one. */
  differs: boolean;
  /** Whether the key was set for this session in particular, or is one of `SIZES`. */
  isMain: boolean;
}

const SIZES = [
  'spark.executor.instances',
  'spark.executor.cores',
  'spark.executor.memory',
  'spark.driver.memory'
];
const UNUSED = 'unused in local mode';
const SITE_ORIGINS = ['spark-defaults.conf', 'Sparkwatch'];
/** A JVM reports a little less than its -Xmx, by the size of a survivor space. */
const HEAP_SLACK = 0.15;

export function compareSettings(
  facts: ISessionFacts,
  effective: SparkSettings | undefined,
  workers: readonly IExecutor[] | undefined
): ISettingRow[] {
  const actual = { ...effective, ...(effective && measured(facts, effective, workers)) };
  const asked = facts.requested.flatMap(layer => Object.keys(layer.settings));
  const sizes = SIZES.filter(key => key in actual || asked.includes(key));
  const keys = new Set([...sizes, ...asked.sort(), ...Object.keys(actual).sort()]);
  return [...keys].map(key => {
    const layers = facts.requested.filter(layer => key in layer.settings);
    const asker = layers.find(layer => layer.origin === CONFIGURE_ORIGIN) ?? layers.at(-1);
    const requested = asker?.settings[key];
    const value = actual[key];
    const source =
      value === undefined || value === UNUSED
        ? layers.at(-1)
        : layers.findLast(each => isSame(key, each.settings[key], value));
    return {
      key,
      requested,
      effective: value,
      origin: source?.origin ?? (facts.kind === 'classic' ? 'Spark' : 'the cluster'),
      differs: requested !== undefined && value !== undefined && !isSame(key, requested, value),
      isMain: sizes.includes(key) || layers.some(layer => !SITE_ORIGINS.includes(layer.origin))
    };
  });
}

/**
 * The sizes that the executors and the driver's JVM really have. Spark's settings repeat a request
 * even if Spark ignored it.
 */
function measured(
  facts: ISessionFacts,
  effective: SparkSettings,
  workers: readonly IExecutor[] | undefined
): SparkSettings {
  const found: Record<string, string> = {};
  const heap = sizeInBytes(effective['spark.driver.memory']);
  if (heap && facts.driverHeap && Math.abs(facts.driverHeap - heap) > heap * HEAP_SLACK) {
    found['spark.driver.memory'] = formatBytes(facts.driverHeap);
  }
  if (clusterManagerOf(facts.master) === 'local') {
    for (const key of SIZES.filter(each => each.includes('.executor.') && each in effective)) {
      found[key] = UNUSED;
    }
  } else if (workers) {
    found['spark.executor.instances'] = String(workers.length);
    if (workers[0]) {
      found['spark.executor.cores'] = String(workers[0].totalCores);
    }
  }
  return found;
}

function isSame(key: string, asked = '', value: string): boolean {
  if (/memory|size|bytes/i.test(key) && /[a-z]$/i.test(asked) && sizeInBytes(asked)) {
    return sizeInBytes(asked) === sizeInBytes(value);
  }
  // A list need only contain what was asked for: Spark turns each path into a URL, and Livy adds
  // entries.
  const isList = /\.(jars|files|pyFiles|archives|extraJavaOptions)$/.test(key);
  return isList
    ? asked.split(',').every(part => value.includes(part.replace(/^\.\//, '')))
    : asked === value;
}
