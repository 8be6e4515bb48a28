/**
 * Finds the step of the user's that made an operator. Spark keeps no such link, so they are matched
 * by what both name: keys, functions and tables. Where two lines fit equally, neither is given.
 */

import { type IStep, lineageOf, lineKeyOf } from '../../model/kernel/code';
import { readOf, SCAN } from '../inputs-and-outputs';
import {
  columnsIn,
  costlyCallsIn,
  costlyFunctionsIn,
  itemsOf,
  keyExpressions,
  keysOf
} from '../plan/columns';
import { isSort } from '../plan/fragments';
import {
  AGGREGATE,
  ANY_WRITE,
  CACHE_SCAN,
  downstream,
  FILTER,
  type IOperator,
  JOIN,
  PROJECT,
  PYTHON,
  SHUFFLE,
  upstream,
  WINDOW
} from '../plan/operators';
import { aggregateFunctionsOf } from '../plan/titles';
import { pythonFunctionsOf } from '../plan/wording';
import { highest, lowest } from '../statistics';

/** The methods that take any expression. */
const COMPUTING =
  /^(?:withColumns?|select|selectExpr|where|filter|agg|groupBy|groupby|orderBy|sort|join|sql)$/;
const GROUPING = /^(?:groupBy|groupby|cube|rollup|groupingSets)$/;
const DEDUPLICATING = /^(?:distinct|dropDuplicates|drop_duplicates)$/;
const JOINING = /^(?:join|crossJoin|lateralJoin|intersect|subtract)$/;
const PYTHON_METHODS = /^(?:apply|applyIn\w+|mapIn\w+)$/;
/** The operators of those methods. */
const PYTHON_FRAMES = /Map\w*In(?:Pandas|Arrow)/;
/** These read the rows of an exchange or a sort that Spark added for them. */
const NEEDING_ORDER = [JOIN, AGGREGATE, WINDOW, PYTHON, /GlobalLimit/, ANY_WRITE];
const EXPLODES = [
  'explode',
  'explode_outer',
  'posexplode',
  'posexplode_outer',
  'inline',
  'stack',
  'json_tuple'
];

/** What a step must be like to have made an operator. */
interface IProfile {
  fits(step: IStep): boolean;
  /** A step is better the more of these it names. */
  words?: readonly string[];
  /** The operators of the same kind. Their number before this one tells equal steps apart. */
  kind?: RegExp;
  /** Whether a column that several steps name was made by the earliest of them. */
  isColumn?: boolean;
}

export class OperatorSteps {
  /** `lineage` has every step behind the query. `action` is undefined if it is not known. */
  constructor(
    private readonly _lineage: readonly IStep[],
    private readonly _action: IStep | undefined
  ) {}

  stepOf(operator: IOperator): IStep | undefined {
    if (!this._steps.has(operator)) {
      this._steps.set(operator, this._match(operator));
    }
    return this._steps.get(operator);
  }

  /** The step that calls some functions, wherever Spark has moved them in the plan. */
  stepCalling(functions: readonly string[], operator: IOperator): IStep | undefined {
    const words = functions.flatMap(wordsIn);
    const fits = (step: IStep): boolean => COMPUTING.test(step.method) && namesAny(step, words);
    return this._best(
      {
        fits,
        words: [...words, ...costlyCallsIn(operator.summary).flatMap(wordsIn)],
        isColumn: true
      },
      operator
    );
  }

  /** The one step with such a method that is in a loop. */
  loopedStep(methods: RegExp): IStep | undefined {
    const looped = this._lineage.filter(
      step => methods.test(step.method) && lineageOf(step.parents).includes(step)
    );
    return onOneLine(looped);
  }

  private _match(operator: IOperator): IStep | undefined {
    const { name, summary } = operator;
    if (ANY_WRITE.test(name)) {
      return this._action;
    }
    if (SCAN.test(name)) {
      return this._readOf(operator);
    }
    if (PROJECT.test(name)) {
      return this.stepCalling(costlyFunctionsIn(summary), operator);
    }
    const profile = profileOf(operator);
    const step = profile && this._best(profile, operator);
    const isAdded =
      (SHUFFLE.test(name) && !profile) ||
      /Broadcast.*Exchange|ShuffleRead|Sort$|GroupLimit/.test(name);
    const reader =
      !step &&
      isAdded &&
      downstream(operator).find(each => NEEDING_ORDER.some(form => form.test(each.name)));
    if (reader && !/\], true\b/.test(summary)) {
      return this.stepOf(reader);
    }
    // `count` and `describe` aggregate by themselves.
    const isOfAction =
      AGGREGATE.test(name) &&
      keysOf(operator).length === 0 &&
      /^(?:count|describe|summary)$/.test(this._action?.method ?? '');
    return step ?? (isOfAction ? this._action : undefined);
  }

  private _readOf(scan: IOperator): IStep | undefined {
    const { path = '', table = '', format } = readOf(scan);
    const words = new Set(wordsIn(`${path} ${table}`));
    const name = wordsIn(table.split('.').at(-1) || (path.split('/').at(-1) ?? ''));
    const reads = this._lineage.filter(step => step.method.startsWith('read.'));
    const named = reads.filter(
      step => step.words.size > 0 && [...step.words].every(word => words.has(word))
    );
    const exact = named.filter(step => name.every(word => step.words.has(word)));
    const queries = this._lineage.filter(step => step.method === 'sql');
    const inSql = table ? queries.filter(step => name.every(word => step.words.has(word))) : [];
    // A source that was given as an option has no name in its step.
    const mayBeIt = ({ method, words: own }: IStep): boolean =>
      own.size === 0 &&
      (method === `read.${format}` || (method === 'read.load' && (!path || reads.length === 1)));
    const unnamed = queries.length ? [] : reads.filter(mayBeIt);
    return onOneLine([exact, named, inSql, unnamed].find(each => each.length > 0) ?? []);
  }

  private _best(profile: IProfile, operator: IOperator): IStep | undefined {
    const { words = [], kind, isColumn } = profile;
    const before = upstream(operator).slice(1);
    const reads = before
      .filter(each => SCAN.test(each.name))
      .flatMap(each => this.stepOf(each) ?? []);
    // Spark moves filters towards the scans, but gives no operator a table that its step lacks.
    const fitting = this._lineage.filter(
      step => profile.fits(step) && reads.every(read => this._behind(step).has(read))
    );
    const wanted = [...new Set(words)];
    const scoreOf = (step: IStep): number => wanted.filter(word => step.words.has(word)).length;
    const most = highest(fitting, scoreOf);
    const best = fitting.filter(step => scoreOf(step) === most);
    // A step whose words are not all known may be the right one, whatever its score.
    const rivals = [...new Set([...best, ...fitting.filter(step => step.lacksWords && !isColumn)])];
    const earlierAmong = (step: IStep, steps: readonly IStep[]): number =>
      steps.filter(each => each !== step && this._behind(step).has(each)).length;
    if (isColumn) {
      const fewest = lowest(best, step => earlierAmong(step, best));
      return onOneLine(best.filter(step => earlierAmong(step, best) === fewest));
    }
    const rank = kind && before.filter(each => kind.test(each.name)).length;
    const alike = this._lineage.filter(step => rivals.some(each => each.method === step.method));
    const readsOf = (step: IStep): number =>
      [...this._behind(step)].filter(each => each.method.startsWith('read.')).length;
    return (
      onOneLine(rivals) ??
      onOneLine(rivals.filter(step => kind && readsOf(step) === new Set(reads).size)) ??
      onOneLine(rivals.filter(step => earlierAmong(step, alike) === rank))
    );
  }

  private _behind(step: IStep): ReadonlySet<IStep> {
    const steps = this._lineages.get(step) ?? new Set(lineageOf([step]));
    this._lineages.set(step, steps);
    return steps;
  }

  private readonly _steps = new Map<IOperator, IStep | undefined>();
  private readonly _lineages = new Map<IStep, ReadonlySet<IStep>>();
}

function profileOf(operator: IOperator): IProfile | undefined {
  const { name, summary } = operator;
  const words = wordsIn(summary);
  const calling =
    (methods: RegExp, keyword?: string): IProfile['fits'] =>
    step =>
      methods.test(step.method) || (step.method === 'sql' && !!keyword && step.words.has(keyword));
  const computing = (functions: readonly string[]): IProfile => ({
    fits: step => COMPUTING.test(step.method) && namesAny(step, functions),
    words,
    isColumn: true
  });
  if (JOIN.test(name)) {
    return profileOfJoin(operator);
  }
  if (PYTHON.test(name)) {
    const functions = pythonFunctionsOf(operator).flatMap(wordsIn);
    const named = functions.length ? functions : wordsIn(/\w+(?=\()/.exec(summary)?.[0] ?? '');
    return PYTHON_FRAMES.test(name)
      ? { fits: calling(PYTHON_METHODS), words, kind: PYTHON_FRAMES }
      : computing(named);
  }
  if (WINDOW.test(name)) {
    // In Spark Connect a window prints as `WindowExpression(…)`.
    const profile = computing(['over', 'windowexpression']);
    return { ...profile, words: [...words, ...columnsIn([summary], operator).flatMap(wordsIn)] };
  }
  if (name.includes('Generate')) {
    return computing(EXPLODES);
  }
  if (AGGREGATE.test(name) || name.endsWith('Expand')) {
    return profileOfAggregate(operator);
  }
  if (FILTER.test(name)) {
    const own = wordsIn(summary.replace(/isnotnull\([^()]*\)|\bAND\b/g, ''));
    return own.length
      ? { fits: calling(/^(?:where|filter|dropna)$/, 'where'), words: own }
      : undefined;
  }
  if (
    isSort(operator) ||
    /^TakeOrdered/.test(name) ||
    (name.endsWith('Sort') && /\], true\b/.test(summary))
  ) {
    return { fits: calling(/^(?:orderBy|sort|repartitionByRange)$/, 'order'), words };
  }
  const plain: [isIt: boolean, methods: RegExp, keyword?: string][] = [
    [name.endsWith('Sort'), /^sortWithinPartitions$/],
    [SHUFFLE.test(name) && /REPARTITION|REBALANCE/.test(summary), /^repartition$/, 'repartition'],
    [name.endsWith('Coalesce'), /^coalesce$/],
    [/(?:Global|Local|Collect)Limit/.test(name), /^limit$/, 'limit'],
    [name === 'Union', /^union/, 'union'],
    [name === 'Range', /^range$/, 'range'],
    [name === 'Sample', /^(?:sample|randomSplit)$/],
    [/ExistingRDD|LocalTableScan/.test(name), /^(?:createDataFrame|localCheckpoint|checkpoint)$/],
    [CACHE_SCAN.test(name), /^(?:cache|persist)$/, 'cache']
  ];
  const [, methods, keyword] = plain.find(([isIt]) => isIt) ?? [];
  const kind = CACHE_SCAN.test(name)
    ? CACHE_SCAN
    : SHUFFLE.test(name)
      ? undefined
      : new RegExp(`^${name.replace(/\W.*/, '')}`);
  return methods && { fits: calling(methods, keyword), words, kind };
}

function profileOfJoin(join: IOperator): IProfile {
  const keys = [0, 1].flatMap(side => keysOf(join, side)).flatMap(wordsIn);
  // A join without a condition may get its keys from a later filter.
  const hasKeys = (step: IStep): boolean =>
    keys.length === 0 || step.lacksWords || step.words.size === 0 || namesAny(step, keys);
  return {
    fits: step =>
      (JOINING.test(step.method) || step.method === 'sql') &&
      hasKeys(step) &&
      (step.method !== 'sql' || mayJoin(step)),
    words: [...keys, ...wordsIn(itemsOf(join.summary).slice(2).join()), 'join'],
    kind: JOIN
  };
}

function mayJoin(sql: IStep): boolean {
  return namesAny(sql, ['join', 'where', 'intersect', 'except']);
}

function profileOfAggregate(operator: IOperator): IProfile {
  const isExpand = operator.name.endsWith('Expand');
  const aggregates = downstream(operator).filter(each => AGGREGATE.test(each.name));
  // Distinct counts have an aggregate of their own between the copies and the user's aggregate.
  const own = isExpand ? (aggregates[2] ?? aggregates[0] ?? operator) : operator;
  const functions = aggregateFunctionsOf(own);
  // pandas-on-Spark groups by names that it has made up, so the plan's own names count too.
  const keys = [...keysOf(own), ...keyExpressions(own).filter(key => key.startsWith('__'))]
    .filter(key => !/^(?:gid|spark_grouping_id)$/.test(key))
    .flatMap(wordsIn);
  const isInSql = (step: IStep): boolean =>
    step.method === 'sql' && namesAny(step, [...functions, 'group', 'distinct']);
  if (isExpand && /\bgid#/.test(operator.summary + aggregates[0]?.summary)) {
    const fits = (step: IStep): boolean =>
      isInSql(step) ||
      (COMPUTING.test(step.method) &&
        namesAny(step, ['count', 'countdistinct', 'count_distinct', 'distinct']));
    return { fits, words: wordsIn(operator.summary), isColumn: true };
  }
  if (keys.length === 0) {
    const fits = (step: IStep): boolean =>
      isInSql(step) ||
      (/^(?:agg|select\w*)$/.test(step.method) &&
        (namesAny(step, functions) || (step.method === 'agg' && step.lacksWords)));
    return { fits, words: wordsIn(own.summary) };
  }
  const hasKeys = (step: IStep): boolean => step.lacksWords || namesAny(step, keys);
  return {
    fits: step =>
      ((GROUPING.test(step.method) || isInSql(step)) && hasKeys(step)) ||
      (DEDUPLICATING.test(step.method) &&
        functions.every(each => each === 'first') &&
        (step.words.size === 0 || hasKeys(step))),
    words: keys
  };
}

function onOneLine(steps: readonly IStep[]): IStep | undefined {
  return new Set(steps.map(step => lineKeyOf(step.place))).size === 1 ? steps[0] : undefined;
}

function namesAny(step: IStep, words: readonly string[]): boolean {
  return words.some(word => step.words.has(word));
}

/** As the kernel splits a step's arguments. Column ids are left out. */
function wordsIn(text: string): string[] {
  return (
    text
      .toLowerCase()
      .replace(/#\d+l?/g, '')
      .match(/[\p{L}\p{N}_]+/gu) ?? []
  );
}
