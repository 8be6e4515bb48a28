/** Divides a run's time among the user's lines. */

import type { Application } from '../../model/application/application';
import type { StageAttempt } from '../../model/application/stage-attempt';
import { type ICodePlace, type ILineSpan, lineKeyOf } from '../../model/kernel/code';
import { TIME_PARTS } from '../../model/time-account';
import { queryOfStage } from '../plan/fragments';
import { operatorTimesOf } from '../time/operator-times';
import { groupBy, sum } from '../statistics';
import type { ITimeline } from '../time/account';
import { merged, overlap, type Span, spansOf } from '../time/spans';
import type { CodeMap, ILine } from './code-map';

export interface ILineTime {
  place: ICodePlace;
  ms: number;
}

export interface IRunLines {
  /** The longest first. Time whose line is not known is left out. */
  lineTimes: ILineTime[];
  stageLines: Map<StageAttempt, ILine>;
}

/** Tasks count for the line that made their operators. All else counts for the line that waited. */
export function linesOf(application: Application, code: CodeMap, timeline: ITimeline): IRunLines {
  const stageLines = new Map<StageAttempt, ILine>();
  const sampled = code.sampledLines;
  const ofTasks = [...timeline.stageMs].flatMap(([stage, ms]) => {
    const line = code.lineOfStage(stage);
    const { submissionTime = 0, completionTime = Infinity } = stage.record;
    const place = line?.place ?? timesAt(sampled, [[submissionTime, completionTime]])[0]?.place;
    if (line) {
      stageLines.set(stage, line);
    }
    const query = queryOfStage(application, stage);
    const times = [...operatorTimesOf(application, stage, ms)].filter(([, own]) => own > 0);
    const parts = times.map(([operator, own]) => ({
      place: code.stepOfOperator(query, operator)?.place ?? place,
      ms: own
    }));
    return parts.length && !code.rddStepsOf(stage).function ? parts : [{ place, ms }];
  });
  const outside = merged(
    TIME_PARTS.flatMap(part => (part === 'tasks' ? [] : timeline.spans[part]))
  );
  return { lineTimes: addedUp([...ofTasks, ...timesAt(sampled, outside)]), stageLines };
}

/** How long the cell's thread was at each line during `spans`, the longest first. */
export function timesAt(sampled: readonly ILineSpan[], spans: readonly Span[]): ILineTime[] {
  return addedUp(
    [...groupBy(sampled, span => span.place)].map(([place, own]) => ({
      place,
      ms: overlap(spansOf(own), spans)
    }))
  );
}

export function addedUp(
  times: readonly { place: ICodePlace | undefined; ms: number }[]
): ILineTime[] {
  const known = times.flatMap(({ place, ms }) => (place && ms > 0 ? { place, ms } : []));
  // A module's line counts once for each line that calls it, since only those can be marked.
  const keyOf = ({ place }: ILineTime): string =>
    lineKeyOf(place) + (place.file && place.caller ? lineKeyOf(place.caller) : '');
  return [...groupBy(known, keyOf).values()]
    .flatMap(own =>
      own.slice(0, 1).map(({ place }) => ({ place, ms: Math.round(sum(own, each => each.ms)) }))
    )
    .sort((a, b) => b.ms - a.ms);
}
