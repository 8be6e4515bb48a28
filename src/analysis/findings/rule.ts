/** What a rule is given and what it returns. The rules themselves are in `rules/`. */

import type { SparkSettings } from '../../model/settings/spark-settings';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { IJob } from '../../model/application/records';
import type { ICodePlace, ISource } from '../../model/kernel/code';
import type { IRunWithJobs } from '../../model/kernel/run';
import type { IKeySubject } from '../keys/key-subject';
import type { CodeMap } from '../lines/code-map';
import type { IOperator } from '../plan/operators';
import type { Span } from '../time/spans';
import type { IAccountedWork, ITimeline } from '../time/account';
import type { FindingKind } from './kinds';
import type { IThresholds } from './thresholds';

/** From the least severe to the most. */
export const SEVERITIES = ['info', 'warning', 'error'] as const;

/** One diagnosed problem: what happened, the evidence, what it cost, and what to do. */
export interface IFinding {
  kind: FindingKind;
  severity: (typeof SEVERITIES)[number];
  message: string;
  advice: string;
  stageId?: number;
  taskId?: number;
  executorId?: string;
  sqlId?: number;
  /** The wall-clock time lost. Left out if Spark measures nothing that would show it. */
  lostMs?: number;
  /**
   * The settings that the advice would change, each with its present value and the value to try.
   */
  changes?: ISettingChange[];
  /** The line that made the costly operation. */
  source?: ISource;
  /** Set if `source` is only the line of the action, since the line that made it is not sure. */
  isActionLine?: boolean;
  /** `source`, with what a notebook needs to find the line after an edit. */
  place?: ICodePlace;
  /** Set if "Show keys" can answer the finding. */
  keys?: IKeySubject;
}

export interface ISettingChange {
  key: string;
  /** Undefined if the setting is not set and has no fixed default. */
  from?: string;
  /** Undefined means that the setting is unset. */
  to?: string;
}

/** The work to diagnose: a run, some jobs or a whole application. */
export interface IDiagnosedWork extends IAccountedWork {
  /** The application's settings, overlaid with those that the notebook has set since. */
  settings: SparkSettings;
  version: string | undefined;
  /** Whether the work is the whole application. */
  isWhole: boolean;
  /**
   * Whether the work ran in a notebook with Sparkwatch, so that advice may name `%%configure` and
   * Cancel.
   */
  isNotebook?: boolean;
  /** The errors that the driver raised. If this is left out, those of the queries are taken. */
  driverErrors?: readonly IDriverError[];
  /** The notebook's runs, which know the user's code. */
  runs?: readonly IRunWithJobs[];
  thresholds: IThresholds;
}

export interface IDriverError {
  text: string;
  sqlId?: number;
}

export interface IRuleInput extends IDiagnosedWork {
  timeline: ITimeline;
  code: CodeMap;
}

/** What a rule saw in one place. `weighing.ts` merges observations into findings. */
export interface IObservation extends Omit<IFinding, 'kind' | 'severity'> {
  /** If this is left out, the cost decides between `info` and `warning`. */
  severity?: IFinding['severity'];
  /**
   * How the message words the cost, such as "About 5 s lost" for `estimated`. If this is left out,
   * the message does not mention the cost.
   */
  costIs?: 'measured' | 'growing' | 'estimated';
  /** The stages in which the time was lost. Observations of one stage share that stage's time. */
  stages?: readonly StageAttempt[];
  /** Other stages whose symptoms this observation explains, so that they are not reported too. */
  explains?: readonly StageAttempt[];
  /** A kind that can cause this observation, besides those in `CAUSES_BY_SYMPTOM`. */
  causedBy?: FindingKind;
  /** Observations with the same kind and the same `cause` are merged into one finding. */
  cause?: string;
  /** The finding is dropped unless the merged observations together cost at least this much. */
  floorMs?: number;
  /** What leads to the user's line. If this is left out, the stage's costliest operator does. */
  blames?: Blame;
  /** The shuffle or the join whose keys "Show keys" would count. */
  keyed?: IOperator;
}

export type Blame =
  /** The line that ran the query. */
  | 'action'
  /** The line that made an operator, or that calls these of its functions. With none, an RDD's shuffle. */
  | { operator: IOperator | undefined; functions?: readonly string[] }
  /** The line that a loop runs again and again, by its method. */
  | { loopOf: RegExp }
  /** The line that the cell's thread was at for most of this time. */
  | { spans: readonly Span[] }
  /** The line that started most of these jobs. */
  | { jobs: readonly IJob[] };

export type Advice = Pick<IFinding, 'advice' | 'changes'>;
export type Rule = (input: IRuleInput) => IObservation[];

/** Makes a rule from a function that looks at one stage attempt at a time. */
export function ruleForEachStage(
  find: (attempt: StageAttempt, input: IRuleInput) => IObservation | undefined
): Rule {
  return input => input.attempts.flatMap(attempt => find(attempt, input) ?? []);
}

/**
 * The fields of an observation whose cost is an estimate, and which is reported only if that cost
 * reaches `causeFloorMs`.
 */
export function estimatedCost(
  lostMs: number,
  input: IRuleInput
): Pick<IObservation, 'lostMs' | 'costIs' | 'floorMs'> {
  return { lostMs, costIs: 'estimated', floorMs: causeFloorMs(input) };
}

/** The `causeFloorSeconds` setting in milliseconds: the least estimated cost that is reported. */
export function causeFloorMs({ thresholds }: IRuleInput): number {
  return 1000 * thresholds.causeFloorSeconds;
}

/** A higher floor, for an observation that rests on weak evidence or has no remedy. */
export function highFloorMs(input: IRuleInput): number {
  return 2.5 * causeFloorMs(input);
}
