/**
 * A cell's earlier runs. They are kept in the cell's metadata, because running a cell clears its
 * outputs. docs/runs.md has the format.
 */

import type { SparkSettings } from '../../model/settings/spark-settings';
import { asList, asNumber, asObject, asObjects, asText } from '../../model/values/json';
import { describeChange, type IOutcome, settingChanges } from '../compare/change';
import { digestOf } from '../digest';
import { type FindingKind, isFindingKind } from '../findings/kinds';
import { isSecret } from '../secrets/mask';
import type { IRunSummary } from '../run/run-summary';
import { isNamedInAdvice } from '../settings/spark-defaults';

export const HISTORY_KEY = 'sparkwatch';
const FORMAT = 1;
const MAX_RUNS = 6;
const MAX_KINDS = 12;
const MAX_SETTINGS = 24;
/**
 * The keys that affect speed, and the values allowed for them. Checking both on writing and on
 * reading keeps paths, addresses and code out of the notebook.
 */
const STORABLE_KEY =
  /^spark\.(?:sql\.(?!warehouse|catalog|hive|extensions|artifact|ui\.)|(?:executor|driver)\.(?:memory|cores|instances|maxResultSize)|dynamicAllocation\.|memory\.|locality\.|speculation|cores\.max|default\.parallelism|task\.cpus|master$)[\w.]{0,70}$/;
const STORABLE_VALUE = /^[\w.*,[\]-]{1,30}$/;

/** An earlier run that succeeded. */
export interface IPastRun extends IOutcome {
  runId: string;
  /** A digest of the cell's source. */
  code: string;
  settings: SparkSettings;
}

export function pastRunOf(
  { run, elapsedMs, findings, parts }: IRunSummary,
  source: string
): IPastRun {
  return {
    runId: run.id.slice(0, 100),
    code: digestOf(source),
    ms: Math.round(elapsedMs),
    kinds: [...new Set(findings.map(each => each.kind))].slice(0, MAX_KINDS),
    settings: storableSettings(parts.at(-1)?.settings ?? {})
  };
}

/**
 * The runs, oldest first. Undefined if a newer release wrote the metadata, which must then be left
 * alone.
 */
export function readHistory(metadata: unknown): IPastRun[] | undefined {
  const { format, runs } = asObject(metadata);
  if ((asNumber(format) ?? 0) > FORMAT) {
    return undefined;
  }
  return asObjects(runs)
    .slice(-MAX_RUNS)
    .filter(each => (asNumber(each.ms) ?? -1) >= 0)
    .map(({ runId, code, ms, kinds, settings }) => ({
      runId: asText(runId)?.slice(0, 100) ?? '',
      code: asText(code)?.slice(0, 8) ?? '',
      ms: Number(ms),
      kinds: [...new Set(asList(kinds).filter(isFindingKind))],
      settings: storableSettings(asObject(settings))
    }));
}

/** The kinds of finding that the user has muted for this cell with "I mean this". */
export function mutedKindsIn(metadata: unknown): FindingKind[] {
  return asList(asObject(metadata).muted).filter(isFindingKind);
}

export function asMetadata(runs: readonly IPastRun[], muted: readonly FindingKind[] = []): object {
  return { format: FORMAT, runs, ...(muted.length > 0 && { muted }) };
}

/**
 * Adds a run to a history. It keeps the last two runs, and the latest under each other
 * configuration.
 */
export function withRun(history: readonly IPastRun[], run: IPastRun): IPastRun[] {
  const all = [...history.filter(each => each.runId !== run.runId), run];
  const isLatest = (one: IPastRun, place: number): boolean =>
    all.findLastIndex(each => configurationOf(each) === configurationOf(one)) === place;
  return all
    .filter((each, place) => place >= all.length - 2 || isLatest(each, place))
    .slice(-MAX_RUNS);
}

export function configurationOf({ settings }: IPastRun): string {
  return JSON.stringify(settings);
}

/**
 * How a run differs from the run before it. Undefined unless the run is the latest and has a
 * predecessor.
 */
export function describeLatestChange(
  history: readonly IPastRun[],
  runId: string,
  version: string | undefined,
  muted: readonly string[] = []
): string | undefined {
  const [before, after] = history
    .slice(-2)
    .map(run => ({ ...run, kinds: run.kinds.filter(kind => !muted.includes(kind)) }));
  if (!before || after?.runId !== runId) {
    return undefined;
  }
  const change = describeChange(
    before,
    after,
    settingChanges(before.settings, after.settings, version)
  );
  return before.code === after.code ? change : `${change}; the code changed`;
}

export function storableSettings(settings: Readonly<Record<string, unknown>>): SparkSettings {
  const pairs = Object.entries(settings).filter(
    (pair): pair is [string, string] =>
      STORABLE_KEY.test(pair[0]) &&
      typeof pair[1] === 'string' &&
      STORABLE_VALUE.test(pair[1]) &&
      !pair[1].startsWith('*') &&
      !isSecret(pair[0], pair[1])
  );
  const rank = (key: string): number =>
    Number(isNamedInAdvice(key) || !key.startsWith('spark.sql.'));
  const byKey = ([a]: string[], [b]: string[]): number => (String(a) < String(b) ? -1 : 1);
  const kept = pairs.sort((a, b) => rank(b[0]) - rank(a[0]) || byKey(a, b)).slice(0, MAX_SETTINGS);
  return Object.fromEntries(kept.sort(byKey));
}
