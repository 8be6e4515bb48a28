/** A session's Spark settings, and how to read their values. */

import type { Application } from '../application/application';
import { asList } from '../values/json';

/** Values by Spark's keys. Secrets have been masked before they reach the page. */
export type SparkSettings = Readonly<Partial<Record<string, string>>>;

/** The settings that the application started with. */
export function settingsOf({ environment }: Application): SparkSettings {
  const pairs = asList(environment?.sparkProperties).map(asList);
  return Object.fromEntries(pairs.map(([key, value]) => [String(key), String(value)]));
}

export type ClusterManager = 'local' | 'standalone' | 'yarn' | 'kubernetes';

const MASTERS: [ClusterManager, RegExp][] = [
  ['local', /^local(\[|$)/],
  ['standalone', /^(spark:|local-cluster)/],
  ['yarn', /^yarn/],
  ['kubernetes', /^k8s/]
];

/** The cluster manager that a value of `spark.master` names. */
export function clusterManagerOf(master = ''): ClusterManager | undefined {
  return MASTERS.find(([, form]) => form.test(master))?.[0];
}

/**
 * Reads a size such as `4g`, in Spark's binary units. `unit` applies to a number without a unit,
 * which for memory settings means MiB.
 */
export function sizeInBytes(text: string | undefined, unit = 'm'): number | undefined {
  const match = /^(\d+)(?:([kmgtp])b?|(b))?$/.exec(text?.trim().toLowerCase() ?? '');
  return match
    ? Number(match[1]) * 1024 ** 'bkmgtp'.indexOf(match[2] ?? match[3] ?? unit)
    : undefined;
}

/** Keys that Spark sets by itself. They appear in its list of settings though nobody chose them. */
export const SET_BY_SPARK =
  /^spark\.(?:app\.(?:id|startTime|submitTime|initial\..*)|driver\.(?:host|port)|executor\.id|submit\.(?:deployMode|pyFiles)|scheduler\.mode|rdd\.compress|serializer\.objectStreamReset|repl\..*|ui\.showConsoleProgress)$/;
