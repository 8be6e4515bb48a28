/** Limits that a setting sets, and memory other than a JVM's heap, which `memory-pressure` has. */

import type { Advice } from '../../../rule';
import { asSizeSetting, type Tuning } from '../../../tuning';
import type { IKnownFailure } from './known-failure';

const BROADCAST_TIMEOUT = 'spark.sql.broadcastTimeout';
const KRYO_BUFFER = 'spark.kryoserializer.buffer.max';
const PIVOT_VALUES = 'spark.sql.pivotMaxValues';
const MIB = 2 ** 20;
/** Spark refuses more for a buffer or a message. */
const LARGEST_MIB = 2047;
/** These limits cost nothing until they are reached, so one generous step saves a second failure. */
const LEAST_TIMEOUT_S = 1200;
const LEAST_KRYO_BUFFER = 512 * MIB;

export const OF_LIMITS: IKnownFailure[] = [
  {
    text: 'Could not execute broadcast in',
    fault: 'setting',
    remedy: tuning =>
      tuning.advise(
        "The join's small side took longer to compute than a broadcast may wait. Let it wait longer",
        {
          [BROADCAST_TIMEOUT]: Math.max(
            4 * (parseInt(tuning.get(BROADCAST_TIMEOUT) ?? '') || 0),
            LEAST_TIMEOUT_S
          )
        },
        `Raise ${BROADCAST_TIMEOUT}.`
      )
  },
  {
    text: 'Not enough memory to build and broadcast',
    sign: /Not enough memory to build and broadcast|Cannot broadcast the table (?:that is larger|over)/,
    fault: 'memory',
    remedy:
      'The table is too large to broadcast. Take broadcast() out of the join. If Spark chose it, set spark.sql.autoBroadcastJoinThreshold to -1.'
  },
  {
    text: 'spark.kryoserializer.buffer.max',
    sign: /Kryo serialization failed: Buffer overflow/,
    fault: 'setting',
    remedy: tuning =>
      tuning.advise(
        "One object is larger than Kryo's buffer",
        { [KRYO_BUFFER]: raised(tuning.bytes(KRYO_BUFFER, 'm'), LEAST_KRYO_BUFFER) },
        "One object is larger than Kryo's largest buffer. Split it up."
      )
  },
  {
    text: 'spark.rpc.message.maxSize',
    sign: /exceeds max allowed: spark\.rpc\.message\.maxSize/,
    fault: 'setting',
    remedy: allowLargerTasks
  },
  {
    text: 'spark.sql.pivotMaxValues',
    fault: 'setting',
    remedy: tuning =>
      tuning.advise(
        'Each value would become a column. Give pivot() the list of values that you want, or allow more',
        { [PIVOT_VALUES]: 2 * Number(tuning.get(PIVOT_VALUES)) || undefined },
        'Give pivot() the list of values that you want.'
      )
  },
  {
    text: 'MemoryError',
    sign: /^(?:_Array|Arrow)?MemoryError: /,
    fault: 'memory',
    remedy:
      'Python ran out, so a larger heap for the JVM will not help. Have it hold less at a time.'
  }
];

function raised(bytes: number, least: number): string {
  return asSizeSetting(Math.min(Math.max(4 * bytes, least), LARGEST_MIB * MIB));
}

function allowLargerTasks(tuning: Tuning, error: string): Advice {
  const bytes = Number(/was (\d+) bytes/.exec(error)?.[1] ?? NaN);
  const lead = "A task carries the driver's data, as from parallelize(). Give that more partitions";
  const size = Math.min(Math.ceil((2 * bytes) / MIB), LARGEST_MIB);
  return tuning.advise(
    `${lead}, or allow larger tasks`,
    { 'spark.rpc.message.maxSize': size || undefined },
    `${lead}.`
  );
}
