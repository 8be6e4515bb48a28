/** A session's settings, and what the checks say of a `%%configure` cell. */

import type { Application } from '../application/application';
import { asList } from '../values/json';

/** By Spark's names. Secrets have been masked before they reach the page. */
export type SparkSettings = Readonly<Partial<Record<string, string>>>;

/** Those that the application started with. */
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

export function clusterManagerOf(master = ''): ClusterManager | undefined {
  return MASTERS.find(([, form]) => form.test(master))?.[0];
}

/** Spark's units are binary. `unit` is that of a bare number, which for memory is MiB. */
export function sizeInBytes(text: string | undefined, unit = 'm'): number | undefined {
  const match = /^(\d+)(?:([kmgtp])b?|(b))?$/.exec(text?.trim().toLowerCase() ?? '');
  return match
    ? Number(match[1]) * 1024 ** 'bkmgtp'.indexOf(match[2] ?? match[3] ?? unit)
    : undefined;
}

/** Spark lists only the settings that were set, but it sets these itself. */
export const SET_BY_SPARK =
  /^spark\.(?:app\.(?:id|startTime|submitTime|initial\..*)|driver\.(?:host|port)|executor\.id|submit\.(?:deployMode|pyFiles)|scheduler\.mode|rdd\.compress|serializer\.objectStreamReset|repl\..*|ui\.showConsoleProgress)$/;
