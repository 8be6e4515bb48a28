/** The states of the two things that a person can ask of a running session: its keys, and a profile. */

import type { IProblem } from '../model/problems';
import type { IKeyAnswer } from './keys/key-answer';
import type { IProfileTarget, ISample } from './profile/profile';

interface IProbe<State> {
  /** A new object after each change. */
  readonly state: State;
  /** Returns a function that ends the listening. */
  readonly subscribe: (listener: () => void) => () => void;
  readonly start: () => void;
  readonly stop: () => void;
}

export interface IKeysState {
  phase: 'preparing' | 'ready' | 'counting' | 'answered';
  /** The query that `start` runs, in PySpark. It is missing if the query cannot be run. */
  query?: string;
  answer?: IKeyAnswer;
  problem?: IProblem;
}

export interface IProfileState {
  target: IProfileTarget;
  isSampling: boolean;
  samples: readonly ISample[];
  pythonWords: string;
  /** Whether Spark's own profiler can look inside the stage's Python functions. */
  hasUdfProfiler: boolean;
  problem?: IProblem;
}

export type IKeysProbe = IProbe<IKeysState>;
export type IProfileProbe = IProbe<IProfileState>;

/** What is open under one cell. */
export interface IProbes {
  keys?: IKeysProbe;
  profile?: IProfileProbe;
}
