/**
 * Compares two applications. The result is plain data, which `sparkwatch compare --json` prints.
 */

import { SET_BY_SPARK, settingsOf, type SparkSettings } from '../../model/settings/spark-settings';
import { asObject, asText, sumOfFields } from '../../model/values/json';
import type { IRecordedQuery } from '../../model/application/query';
import { attemptRowOf } from '../../model/recording/recording';
import type { ITimeAccount } from '../../model/time-account';
import type { IApplicationSummary } from '../application/application-summary';
import type { FindingKind } from '../findings/kinds';
import { titleOfQuery } from '../plan/titles';
import { operatorsOf } from '../plan/operators';
import type { ISettingChange } from '../findings/rule';
import { elapsed, type IScope, type IScopedStage } from '../scope/scope';
import { groupBy, highest } from '../statistics';
import { describeChange, mayBeHiddenByCause, settingChanges } from './change';
import { pairStages, withoutCallSites } from './stage-pairs';

export interface IComparedApplication {
  scope: IScope;
  summary: IApplicationSummary;
}

export interface IStageFigures {
  stage: string;
  ms: number;
  tasks: number;
  readBytes: number;
  spillBytes: number;
}

interface IPair<T> {
  before?: T;
  after?: T;
}

export interface IComparison {
  /**
   * `ms` runs from the first job's start to the last job's end. `time` covers the whole
   * application.
   */
  applications: Required<IPair<{ id: string; name: string; ms: number; time: ITimeAccount }>>;
  change: string;
  settings: ISettingChange[];
  /** The largest difference first. */
  stages: (IPair<IStageFigures> & { name: string })[];
  /** The queries whose operators differ. */
  plans: { description: string; sqlIds: [number, number]; removed: string[]; added: string[] }[];
  /** How many findings of each kind there are, before and after. */
  findings: ({ kind: FindingKind } & Required<IPair<number>>)[];
}

/** Settings that differ between any two applications, and so are not worth reporting. */
const INCIDENTAL_KEYS =
  /^spark\.(?:app\.name|eventLog\.dir|ui\.port|sql\.warehouse\.dir|yarn\.app\.container\.log\.dir|org\.apache\.hadoop\.yarn\..*)$/;

export function compare(before: IComparedApplication, after: IComparedApplication): IComparison {
  const [first, second] = [outcomeOf(before), outcomeOf(after)];
  const version = asText(attemptRowOf(after.scope.recording).appSparkVersion);
  const settings = settingChanges(settingsIn(before.scope), settingsIn(after.scope), version);
  const count = ({ summary }: IComparedApplication, kind: FindingKind): number =>
    summary.findings.filter(each => each.kind === kind).length;
  const gap = (pair: IPair<IStageFigures>): number =>
    Math.abs((pair.before?.ms ?? 0) - (pair.after?.ms ?? 0));
  return {
    applications: {
      before: {
        id: before.summary.id,
        name: before.summary.name,
        ms: first.ms,
        time: before.summary.time
      },
      after: {
        id: after.summary.id,
        name: after.summary.name,
        ms: second.ms,
        time: after.summary.time
      }
    },
    change: describeChange(first, second, settings),
    settings,
    stages: pairStages(before.scope, after.scope)
      .map(([one, other]) => ({
        name: (other ?? one)?.title ?? '',
        before: one && figuresOf(one, before.scope),
        after: other && figuresOf(other, after.scope)
      }))
      .sort((a, b) => gap(b) - gap(a)),
    plans: planChanges(before.scope, after.scope.queries),
    findings: [...new Set([...first.kinds, ...second.kinds])]
      .filter(kind => !mayBeHiddenByCause(kind, first) && !mayBeHiddenByCause(kind, second))
      .map(kind => ({
        kind,
        before: count(before, kind),
        after: count(after, kind)
      }))
  };
}

function outcomeOf({ scope, summary }: IComparedApplication): { ms: number; kinds: FindingKind[] } {
  const { jobs, start, end } = scope;
  return {
    ms: Math.max(
      highest(jobs, job => job.completionTime ?? end) - (jobs[0]?.submissionTime ?? start),
      0
    ),
    kinds: [...new Set(summary.findings.map(each => each.kind))]
  };
}

/** The application's settings, overlaid with those of its queries. A later query's value wins. */
function settingsIn({ recording, queries, isWhole }: IScope): SparkSettings {
  const pairs = [
    ...Object.entries(settingsOf(recording.model)),
    ...Object.entries((!isWhole && recording.laterSettings) || {}),
    ...queries.flatMap(({ row }) => Object.entries(asObject(row.modifiedConfigs))),
    ['Spark', attemptRowOf(recording).appSparkVersion] as const
  ];
  const isChosen = (key: string): boolean =>
    key === 'spark.scheduler.mode' || !(SET_BY_SPARK.test(key) || INCIDENTAL_KEYS.test(key));
  return Object.fromEntries(
    pairs.filter(([key]) => isChosen(key)).map(([key, value]) => [key, asText(value)])
  );
}

function figuresOf({ key, record, row }: IScopedStage, scope: IScope): IStageFigures {
  return {
    stage: key,
    ms: elapsed(record, scope) ?? 0,
    tasks: record.numTasks,
    readBytes: record.inputBytes + record.shuffleReadBytes,
    spillBytes: sumOfFields(row, 'diskBytesSpilled')
  };
}

/** Queries with the same description are paired in the order in which they ran. */
function planChanges(before: IScope, after: IRecordedQuery[]): IComparison['plans'] {
  const nameOf = ({ row }: IRecordedQuery): string =>
    withoutCallSites(asText(row.description) ?? '');
  const waiting = groupBy(after, nameOf);
  return before.queries.flatMap(query => {
    const partner = waiting.get(nameOf(query))?.shift();
    const added = operatorsOf(partner).map(each => each.name);
    const removed = operatorsOf(query)
      .map(each => each.name)
      .filter(name => !added.includes(name) || !added.splice(added.indexOf(name), 1));
    return partner && removed.length + added.length
      ? {
          description: titleOfQuery(before.recording.model, query),
          sqlIds: [sumOfFields(query.row, 'id'), sumOfFields(partner.row, 'id')] as [
            number,
            number
          ],
          removed,
          added
        }
      : [];
  });
}
