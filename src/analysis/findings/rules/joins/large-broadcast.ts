import { formatBytes, formatDuration } from '../../../format';
import { operatorsOf, sqlIdOf } from '../../../plan/operators';
import { ofTables } from '../../../plan/wording';
import { sum } from '../../../statistics';
import type { Rule } from '../../rule';
import { asSizeSetting, SQL_KEYS, Tuning } from '../../tuning';

const STEPS = ['time to build', 'time to broadcast'];

/** The driver gathers a large table, and sends it to every executor. */
export const largeBroadcast: Rule = input =>
  input.queries.flatMap(query =>
    operatorsOf(query).flatMap(operator => {
      const floor = input.thresholds.largeBroadcastFloorMB * 1e6;
      const bytes = operator.name === 'BroadcastExchange' ? (operator.metric('data size') ?? 0) : 0;
      if (bytes <= floor) {
        return [];
      }
      const lostMs = sum(STEPS, step => operator.ms(step) ?? 0);
      const tuning = new Tuning(input, query);
      const fewer = 'Select fewer of its columns and rows, or drop the broadcast() hint';
      return {
        message:
          `Query ${sqlIdOf(query)} broadcast ${formatBytes(bytes)}${ofTables(operator)}, which the ` +
          `driver and every executor must hold. Building and sending it took ${formatDuration(lostMs)}.`,
        ...tuning.advise(
          `${fewer}, and let Spark broadcast less by itself`,
          tuning.bytes(SQL_KEYS.broadcastSize) > floor / 2
            ? { [SQL_KEYS.broadcastSize]: asSizeSetting(floor / 8) }
            : {},
          `${fewer}.`
        ),
        sqlId: sqlIdOf(query),
        blames: { operator },
        cause: ofTables(operator) || undefined,
        lostMs
      };
    })
  );
