import type { Advice } from '../../../rule';
import type { Tuning } from '../../../tuning';

/** One of the failures that people often ask about. Each was provoked on real Spark, and mended. */
export interface IKnownFailure {
  /** Words of the error, by which docs/troubleshooting.md lists it. */
  text: string;
  /** Looked for in the messages of the error and its causes. By default, `text` is looked for. */
  sign?: RegExp;
  /** If given, this must be somewhere in the whole error too, such as in a stack frame. */
  within?: RegExp;
  fault: 'code' | 'data' | 'setting' | 'memory' | 'environment';
  remedy: string | ((tuning: Tuning, error: string) => Advice);
}

/** Only an error from a task's Python has a traceback in its text. */
export const IN_A_TASK = /Traceback \(most recent call last\)/;
