import { isPartial } from '../../../../model/application/query';
import { formatBytes } from '../../../format';
import {
  type IOperator,
  operatorsOf,
  rowsOut,
  SHUFFLE_JOIN,
  sqlIdOf
} from '../../../plan/operators';
import { ofTables } from '../../../plan/wording';
import { sum } from '../../../statistics';
import type { Rule } from '../../rule';
import { asSizeSetting, SQL_KEYS, Tuning } from '../../tuning';

/** The large side must be this many times the small side, and at least `FLOOR_BYTES`. */
const FACTOR = 10;
const FLOOR_BYTES = 50e6;
/** The advised threshold is this many times the small side, since Spark only estimates sizes. */
const HEADROOM = 2;
/**
 * Task time to serialize and deserialize one shuffled row. That is most of a shuffle's cost, and
 * Spark does not measure it.
 */
const MS_PER_ROW = 0.0008;
/** Operators between a shuffle and its join that pass every row on unchanged. */
const PASS_THROUGH = /^(?:Sort|AQEShuffleRead|CustomShuffleReader)$/;

/** Join types that must keep every row of one side. Spark cannot broadcast that side. */
const KEEPS_LEFT = /\b(?:FullOuter|Left(?:Outer|Semi|Anti|Single)|ExistenceJoin)\b/;
const KEEPS_RIGHT = /\b(?:FullOuter|RightOuter)\b/;

/** A join shuffles a large side, though the other side is small enough to broadcast. */
export const broadcastCandidate: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(join => {
      const sides = SHUFFLE_JOIN.test(join.name) ? join.inputs.map(sideOf) : [];
      const [small, large] = sides.toSorted((a, b) => a.bytes - b.bytes);
      const forbids = small === sides[0] ? KEEPS_LEFT : KEEPS_RIGHT;
      if (
        // While the query runs, a side that looks small may only be unfinished.
        isPartial(query) ||
        !small ||
        !large ||
        !(small.bytes <= input.thresholds.broadcastCandidateMB * 1e6) ||
        !(large.bytes >= Math.max(FACTOR * small.bytes, FLOOR_BYTES)) ||
        forbids.test(join.text)
      ) {
        return [];
      }
      const slots = sum(input.application.executors ?? [], each => each.maxTasks);
      const lostMs =
        Math.max(large.ms, (rowsOut(large.top) ?? 0) * MS_PER_ROW) / Math.max(slots, 1);
      const tuning = new Tuning(input, query);
      const isOverThreshold = tuning.bytes(SQL_KEYS.broadcastSize) < small.bytes;
      const hint = 'Wrap that side in broadcast(), in place of any other join hint';
      return {
        message:
          `Query ${sqlIdOf(query)} shuffled ${formatBytes(large.bytes)}${ofTables(large.top)} to join ` +
          `it with only ${formatBytes(small.bytes)}${ofTables(small.top)}.`,
        ...tuning.advise(
          `${hint}, or let Spark do it`,
          isOverThreshold
            ? {
                [SQL_KEYS.broadcastSize]: asSizeSetting(
                  Math.max(HEADROOM * small.bytes, 10 * 2 ** 20)
                )
              }
            : {},
          `${hint}.`
        ),
        stageId: join.stageIds[0],
        sqlId: sqlIdOf(query),
        blames: { operator: join },
        cause: ofTables(small.top) || undefined,
        lostMs,
        costIs: 'estimated' as const
      };
    })
  );

/**
 * One side of a join. `bytes` is NaN unless the side comes straight from a shuffle. `ms` is the
 * task time spent on shuffling and sorting it.
 */
function sideOf(top: IOperator): { top: IOperator; bytes: number; ms: number } {
  let [operator, ms]: [IOperator | undefined, number] = [top, 0];
  for (; operator && PASS_THROUGH.test(operator.name); operator = operator.inputs[0]) {
    ms += operator.ms('sort time') ?? 0;
  }
  const bytes = operator?.name === 'Exchange' ? operator.metric('data size') : undefined;
  ms += (operator?.ms('shuffle write time') ?? 0) + (operator?.ms('fetch wait time') ?? 0);
  return { top, bytes: bytes ?? NaN, ms };
}
