/** Works out from a finding's operator what "Show keys" would count. */

import type { IRecordedQuery } from '../../model/application/query';
import type { IKeyQuestion, IKeySide } from '../../model/kernel/keys';
import { readOf, SCAN } from '../inputs-and-outputs';
import type { CodeMap } from '../lines/code-map';
import { columnsIn, conditionOf, keyExpressions, keysOf } from '../plan/columns';
import { onlyPassesRowsOn } from '../plan/fingerprint';
import {
  AGGREGATE,
  downstream,
  type IOperator,
  JOIN,
  KEYED_JOIN,
  PYTHON,
  rowsOut,
  SHUFFLE,
  upstream,
  WINDOW
} from '../plan/operators';
import { tablesOf } from '../plan/wording';

/** One input of the operator, in the user's terms. */
export interface INamedSide {
  /** Its variable, if that is known. */
  variable?: string;
  /** Its variable or its table, or a description. */
  name: string;
  columns: string[];
  /** Whether the key is these columns as they are, and not something computed from them. */
  isPlain: boolean;
}

/** It holds names from the code and the plan, and no values. */
export interface IKeySubject {
  question: IKeyQuestion;
  /** The operator's inputs, the left first. */
  sides: INamedSide[];
  /** The variable that a join's result was given to. */
  result?: string;
  /** For a join, its type as PySpark's `how` takes it. */
  how?: string;
  /** Whether a join has a condition besides its keys. */
  hasCondition?: boolean;
}

/** A sample of this many rows gives a share to within a percent. */
const SAMPLE_ROWS = 100_000;
const JOIN_TYPES = {
  Inner: 'inner',
  LeftOuter: 'left',
  RightOuter: 'right',
  FullOuter: 'full',
  LeftSemi: 'semi',
  LeftAnti: 'anti'
};
const PLAIN_KEY = /^(?:cast\()?[^#()]+#\d+L?(?: as [\w(),]+\))?$/;

/** `operator` is a shuffle with skew, or a join that multiplies rows. */
export function keySubjectOf(
  operator: IOperator,
  query: IRecordedQuery,
  code: CodeMap
): IKeySubject | undefined {
  const action = code.actionOfQuery(query);
  const isShuffle = SHUFFLE.test(operator.name);
  const isRepartition = operator.summary.includes('REPARTITION');
  const reader = isShuffle && !isRepartition ? readerOf(operator) : operator;
  if (!action || !reader || !(isShuffle || KEYED_JOIN.test(operator.name))) {
    return undefined;
  }
  const isJoin = JOIN.test(reader.name);
  const inputs = isJoin ? reader.inputs : operator.inputs;
  const step = code.stepsOf(query)?.stepOf(reader);
  const variables = step?.variables ?? [];
  const keyed = isJoin ? reader : operator;
  const sides = inputs.map((input, position): IKeySide => ({
    position,
    keys: keyExpressions(keyed, position).map(key => key.replace(/ (?:ASC|DESC) NULLS \w+$/, '')),
    variable: variables[position] || undefined,
    ...storageOf(input)
  }));
  const [left = 0, right = 0] = inputs.map(each => rowsOut(each) ?? 0);
  const counted = isShuffle
    ? inputs.findIndex(each => upstream(each).includes(operator))
    : Number(right > left);
  const position = Math.max(counted, 0);
  const [own, other, input] = [sides[position], sides[1 - position], inputs[position]];
  if (!own?.keys.length || !input) {
    return undefined;
  }
  const how = Object.entries(JOIN_TYPES).find(
    ([name]) => isJoin && reader.summary.includes(name)
  )?.[1];
  const rows = Math.max(
    ...upstream(input).map(each => (each.inputs.length ? 0 : (rowsOut(each) ?? 0)))
  );
  return {
    question: {
      runId: action.owner.run.id,
      action: action.number ?? -1,
      operator: isJoin
        ? 'join'
        : AGGREGATE.test(reader.name)
          ? 'aggregate'
          : WINDOW.test(reader.name)
            ? 'window'
            : 'other',
      earlierJoins: upstream(reader).filter(each => each !== reader && JOIN.test(each.name)).length,
      sides: isShuffle || !other ? [own] : [own, other],
      keepsNulls:
        !isJoin ||
        (isShuffle && ['full', ...(position ? ['right'] : ['left', 'anti'])].includes(how ?? '')),
      fraction: Math.min(
        Number((SAMPLE_ROWS / (Math.min(rowsOut(input) || rows, rows) || 1)).toPrecision(1)),
        1
      )
    },
    sides: sides.map(({ variable, keys }, place) => ({
      variable,
      name:
        variable ??
        nameOfInput(inputs[place], isJoin ? `the ${place ? 'right' : 'left'} side` : 'its input'),
      columns: keysOf(keyed, place),
      isPlain: keys.every(
        key => PLAIN_KEY.test(key) && keysOf(keyed, place).some(name => key.includes(`${name}#`))
      )
    })),
    result: variables[2] || undefined,
    how,
    // Spark also moves later filters into a join. Those are not in the user's own call.
    hasCondition:
      isJoin &&
      columnsIn([conditionOf(reader)], reader).some(
        name => !keysOf(reader).includes(name) && (step?.words.has(name.toLowerCase()) ?? true)
      )
  };
}

/** The operator for which Spark added a shuffle. For a sort, that is the shuffle itself. */
function readerOf(exchange: IOperator): IOperator | undefined {
  return exchange.summary.startsWith('rangepartitioning')
    ? exchange
    : downstream(exchange).find(each =>
        [JOIN, AGGREGATE, WINDOW, PYTHON].some(form => form.test(each.name))
      );
}

function nameOfInput(input: IOperator | undefined, otherwise: string): string {
  const [table, ...others] = input ? tablesOf(input) : [];
  return table && others.length === 0 ? table : otherwise;
}

/** Empty unless the input is all the rows of one table that knows its own schema. */
function storageOf(input: IOperator): Pick<IKeySide, 'table' | 'format' | 'path'> {
  const [scan, ...others] = upstream(input).filter(each => !onlyPassesRowsOn(each));
  const hasNewColumns = upstream(input).some(each => each.summary.includes(' AS '));
  if (
    !scan ||
    others.length > 0 ||
    hasNewColumns ||
    !SCAN.test(scan.name) ||
    scan.field('PartitionFilters')?.includes('#')
  ) {
    return {};
  }
  const { table, format = '', path = '' } = readOf(scan);
  if (table && format !== 'jdbc') {
    return { table };
  }
  const isOnePath =
    !path.endsWith('...') && !/\((?!1 )\d+ paths\)|\], /.test(scan.field('Location') ?? '');
  return /^(?:parquet|orc)$/.test(format) && isOnePath ? { format, path } : {};
}
