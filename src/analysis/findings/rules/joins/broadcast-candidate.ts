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

/** How many times larger the other side must be, and how large at least. */
const FACTOR = 10;
const FLOOR_BYTES = 50e6;
/** Spark goes by an estimate of the size. */
const HEADROOM = 2;
/** Spark does not time the packing and unpacking of shuffled rows, which is most of their cost. */
const MS_A_ROW = 0.0008;
/** They pass rows on unchanged. */
const PASSING = /^(?:Sort|AQEShuffleRead|CustomShuffleReader)$/;

/** The side whose every row must be kept cannot be the broadcast one. */
const KEEPS_LEFT = /\b(?:FullOuter|Left(?:Outer|Semi|Anti|Single)|ExistenceJoin)\b/;
const KEEPS_RIGHT = /\b(?:FullOuter|RightOuter)\b/;

/** A join shuffles a large side to meet one that is small enough to be sent whole. */
export const broadcastCandidate: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(join => {
      const sides = SHUFFLE_JOIN.test(join.name) ? join.inputs.map(sideOf) : [];
      const [small, large] = sides.toSorted((a, b) => a.bytes - b.bytes);
      const forbids = small === sides[0] ? KEEPS_LEFT : KEEPS_RIGHT;
      if (
        !small ||
        !large ||
        !(small.bytes <= input.thresholds.broadcastCandidateMB * 1e6) ||
        !(large.bytes >= Math.max(FACTOR * small.bytes, FLOOR_BYTES)) ||
        forbids.test(join.text)
      ) {
        return [];
      }
      const slots = sum(input.application.executors ?? [], each => each.maxTasks);
      const lostMs = Math.max(large.ms, (rowsOut(large.top) ?? 0) * MS_A_ROW) / Math.max(slots, 1);
      const tuning = new Tuning(input, query);
      const isBarred = tuning.bytes(SQL_KEYS.broadcastSize) < small.bytes;
      const hint = 'Wrap that side in broadcast(), in place of any other join hint';
      return {
        message:
          `Query ${sqlIdOf(query)} shuffled ${formatBytes(large.bytes)}${ofTables(large.top)} to join ` +
          `it with only ${formatBytes(small.bytes)}${ofTables(small.top)}.`,
        ...tuning.advise(
          `${hint}, or let Spark do it`,
          isBarred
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
        cause: ofTables(small.top) || undefined,
        lostMs,
        costIs: 'estimated' as const
      };
    })
  );

/** Its size is NaN unless it comes straight from a shuffle. `ms` is summed over tasks. */
function sideOf(top: IOperator): { top: IOperator; bytes: number; ms: number } {
  let [operator, ms]: [IOperator | undefined, number] = [top, 0];
  for (; operator && PASSING.test(operator.name); operator = operator.inputs[0]) {
    ms += operator.ms('sort time') ?? 0;
  }
  const bytes = operator?.name === 'Exchange' ? operator.metric('data size') : undefined;
  ms += (operator?.ms('shuffle write time') ?? 0) + (operator?.ms('fetch wait time') ?? 0);
  return { top, bytes: bytes ?? NaN, ms };
}
