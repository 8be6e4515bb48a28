/** Leads from a job, a stage or an operator to the user's line. A wrong line is worse than none. */

import protocol from '../../../sparkwatch/contract/protocol.json';
import type { Application } from '../../model/application/application';
import { type IRecordedQuery, jobsOfQuery } from '../../model/application/query';
import type { IJob } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import {
  type ICodePlace,
  type ILineSpan,
  type IStep,
  lineageOf,
  lineKeyOf
} from '../../model/kernel/code';
import type { IRunWithJobs } from '../../model/kernel/run';
import { asText } from '../../model/values/json';
import { queryOfStage } from '../plan/fragments';
import { operatorTimesOf } from '../time/operator-times';
import { FILTER, type IOperator, PROJECT } from '../plan/operators';
import { heavyFunctionsOf } from '../plan/wording';
import { runsPythonRdd } from '../time/breakdown';
import { OperatorSteps } from './operator-steps';
import { type IRddSteps, rddFunctionBehind, rddStepsOf } from './rdd-steps';

export interface ILine {
  place: ICodePlace;
  /** Whether this is only the line that ran the work, since the line that made it is not sure. */
  isAction?: boolean;
}

/** The action that started a job. */
export interface IKnownAction {
  owner: IRunWithJobs;
  /** There are several if threads ran actions side by side, or if a Livy statement has several. */
  candidates: IStep[];
  /** Its number in the run's code. Both this and `step` are undefined if it is not sure. */
  number?: number;
  step?: IStep;
}

/** A call site in a Python file that is neither a library's nor a kernel's temporary one. */
const USERS_CALL_SITE = /^\w+ at (?!.*(?:ipykernel_|-packages|pyspark))(.+\.py):(\d+)$/;

export class CodeMap {
  constructor(
    private readonly _application: Application,
    private readonly _runs: readonly IRunWithJobs[] = []
  ) {
    _runs.forEach(owner => owner.jobIds.forEach(jobId => this._owners.set(jobId, owner)));
  }

  /** The lines that the cells' threads were at, on the driver's clock. */
  get sampledLines(): ILineSpan[] {
    return this._runs.flatMap(({ run, clockOffset }) =>
      (run.sampledLines ?? []).map(({ from, to, place }, position, all) => ({
        from: from + clockOffset,
        // The kernel reports only changes, so the last span lasts until the run ends.
        to:
          position === all.length - 1 ? (run.endedAt ?? Infinity) + clockOffset : to + clockOffset,
        place
      }))
    );
  }

  actionOf(job: IJob | undefined): IKnownAction | undefined {
    const owner = this._owners.get(job?.jobId ?? -1);
    const code = owner?.run.code;
    if (!job || !owner || !code || job.streamingBatch !== undefined) {
      return undefined;
    }
    const tag = job.jobTags.find(each => each.includes(protocol.actionTagPrefix));
    const time = (job.submissionTime ?? NaN) - owner.clockOffset;
    const isLivy = owner.run.sessionUses.some(use => use.statements.length > 0);
    const periods = code.periods.filter(({ from, to }) => from <= time && time < to);
    const numbers = tag
      ? [Number(tag.split('.').at(-1))]
      : [...new Set(isLivy ? code.actions.keys() : periods.map(period => period.action))];
    const candidates = numbers.flatMap(number => code.actions[number] ?? []);
    if (candidates.length === 0 || candidates.length < numbers.length) {
      return undefined;
    }
    const isSure = new Set(candidates.map(step => lineKeyOf(step.place))).size === 1;
    return {
      owner,
      candidates,
      number: numbers.length === 1 ? numbers[0] : undefined,
      step: isSure ? candidates[0] : undefined
    };
  }

  actionOfQuery(query: IRecordedQuery | undefined): IKnownAction | undefined {
    return this.actionOf(query && this._application.jobs.get(jobsOfQuery(query)[0] ?? -1));
  }

  /** The line that ran a job. */
  placeOfJob(job: IJob | undefined): ICodePlace | undefined {
    const place = this.actionOf(job)?.step?.place;
    if (place || !job || this._owners.has(job.jobId)) {
      return place;
    }
    // Without a notebook, only Spark's own call site is known. It is Python's for some actions.
    const sites = [this._application.queryOfJob(job.jobId)?.row.description, job.row.name];
    const [, file, line] =
      sites.map(site => USERS_CALL_SITE.exec(asText(site) ?? '')).find(Boolean) ?? [];
    return file ? { file, line: Number(line) } : undefined;
  }

  lineOfQuery(query: IRecordedQuery | undefined): ILine | undefined {
    return asAction(
      this.placeOfJob(query && this._application.jobs.get(jobsOfQuery(query)[0] ?? -1))
    );
  }

  /** Undefined if nothing is known of the steps behind the query. */
  stepsOf(query: IRecordedQuery | undefined): OperatorSteps | undefined {
    if (query && !this._steps.has(query)) {
      const action = this.actionOfQuery(query);
      this._steps.set(
        query,
        action && new OperatorSteps(lineageOf(action.candidates), action.step)
      );
    }
    return query && this._steps.get(query);
  }

  /** The step to charge with an operator's time. A heavy function counts where it was written. */
  stepOfOperator(query: IRecordedQuery | undefined, operator: IOperator): IStep | undefined {
    const [steps, heavy] = [this.stepsOf(query), heavyFunctionsOf(operator)];
    const calling = heavy.length ? steps?.stepCalling(heavy, operator) : undefined;
    const isOnlyFunctions =
      heavy.length > 0 && (FILTER.test(operator.name) || PROJECT.test(operator.name));
    return calling ?? (isOnlyFunctions ? undefined : steps?.stepOf(operator));
  }

  rddStepsOf(stage: StageAttempt): IRddSteps {
    const job = this._jobOf(stage);
    const action = this.actionOf(job)?.step;
    if (!action || !runsPythonRdd(this._application, stage)) {
      return {};
    }
    return queryOfStage(this._application, stage)
      ? { function: rddFunctionBehind(action) }
      : rddStepsOf(stage, action, job?.stageIds.at(-1) === stage.record.stageId);
  }

  lineOfStage(stage: StageAttempt): ILine | undefined {
    const [[costliest] = []] = [...operatorTimesOf(this._application, stage, 1)].sort(
      ([, a], [, b]) => b - a
    );
    const rdd = this.rddStepsOf(stage);
    const query = queryOfStage(this._application, stage);
    const step =
      rdd.function ?? rdd.shuffle ?? (costliest && this.stepOfOperator(query, costliest));
    return step ? { place: step.place } : this.actionLineOfStage(stage);
  }

  actionLineOfStage(stage: StageAttempt): ILine | undefined {
    const job = this._jobOf(stage);
    // A reader's own job, which looks for the schema, is made by the line that runs it.
    const isReading = this.actionOf(job)?.step?.method.startsWith('read.');
    const place = this.placeOfJob(job);
    return place && isReading ? { place } : asAction(place);
  }

  private _jobOf({ record }: StageAttempt): IJob | undefined {
    return this._application.jobs.get(this._application.jobsOfStage(record.stageId)[0] ?? -1);
  }

  private readonly _owners = new Map<number, IRunWithJobs>();
  private readonly _steps = new Map<IRecordedQuery, OperatorSteps | undefined>();
}

function asAction(place: ICodePlace | undefined): ILine | undefined {
  return place && { place, isAction: true };
}
