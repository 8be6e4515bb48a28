import type { SparkSettings } from '../../model/settings/spark-settings';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { IAccountedWork, ITimeline } from '../time/account';
import type { FindingKind } from './kinds';
import type { IThresholds } from './thresholds';

/** The least grave first. */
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
  /** On the clock. Left out where Spark measures nothing that would tell. */
  lostMs?: number;
  /** Where the advice is to change settings: those, each with its value now and the one to try. */
  changes?: ISettingChange[];
}

export interface ISettingChange {
  key: string;
  /** Undefined where it is not set, and has no fixed default. */
  from?: string;
  /** Undefined to unset it. */
  to?: string;
}

/** A run, some jobs or a whole application. */
export interface IDiagnosedWork extends IAccountedWork {
  /** The application's, and over them what the notebook has set since. */
  settings: SparkSettings;
  version: string | undefined;
  /** Whether it is all of the application. */
  isWhole: boolean;
  /** Whether a notebook with Sparkwatch runs it, so that `%%configure` and Cancel are at hand. */
  isNotebook?: boolean;
  thresholds: IThresholds;
}

export interface IRuleInput extends IDiagnosedWork {
  timeline: ITimeline;
}

/** What a rule saw in one place. `weighing.ts` makes findings of these. */
export interface IObservation extends Omit<IFinding, 'kind' | 'severity'> {
  /** Left out, it follows from the cost. */
  severity?: IFinding['severity'];
  /** How the message is to word the cost. Left out, it does not. */
  costIs?: 'measured' | 'growing' | 'estimated';
  /** The stages of whose time the cost is a part. */
  stages?: readonly StageAttempt[];
  /** More stages whose symptoms it accounts for. */
  explains?: readonly StageAttempt[];
  /** A kind of which this one is a symptom, besides those that `CAUSES` lists for its kind. */
  causedBy?: FindingKind;
  /** Observations of one kind with the same cause are one finding. */
  cause?: string;
  /** The least that they must cost together. */
  floorMs?: number;
}

export type Advice = Pick<IFinding, 'advice' | 'changes'>;
export type Rule = (input: IRuleInput) => IObservation[];

export function ruleForEachStage(
  find: (attempt: StageAttempt, input: IRuleInput) => IObservation | undefined
): Rule {
  return input => input.attempts.flatMap(attempt => find(attempt, input) ?? []);
}

/** For a cause that is worth words only if it costs something, and whose cost is worked out. */
export function estimatedCost(
  lostMs: number,
  input: IRuleInput
): Pick<IObservation, 'lostMs' | 'costIs' | 'floorMs'> {
  return { lostMs, costIs: 'estimated', floorMs: causeFloorMs(input) };
}

export function causeFloorMs({ thresholds }: IRuleInput): number {
  return 1000 * thresholds.causeFloorSeconds;
}

/** For what rests on less evidence, or has no remedy. */
export function highFloorMs(input: IRuleInput): number {
  return 2.5 * causeFloorMs(input);
}
