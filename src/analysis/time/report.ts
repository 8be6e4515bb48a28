/** The time account of an inspector's scope, and of each of its queries. */

import type { Application } from '../../model/application/application';
import { sumOfFields } from '../../model/values/json';
import { type IRecordedQuery, jobsOfQuery, startOfQuery } from '../../model/application/query';
import type { IScope } from '../scope/scope';
import { stagesOfQuery } from '../plan/fragments';
import { type ITimeline, timelineOf } from './account';
import { actionsOf } from './actions';
import { type ITimeReport, taskTimeOf } from './breakdown';

export function timeReportOf(application: Application, timeline: ITimeline): ITimeReport {
  return { time: timeline.time, taskTime: taskTimeOf([{ application, timeline }]) };
}

/**
 * The time account of each wanted query. An outer query's account includes the queries nested in
 * it.
 */
export function timelinesOfQueries(
  { recording, jobs, queries, start, end }: IScope,
  wanted = queries
): Map<IRecordedQuery, ITimeline> {
  const { model: application, driver } = recording;
  const families = actionsOf({ application, jobs, queries, start, now: end }).map(
    action => action.queries
  );
  const isWanted = new Set(wanted);
  return new Map(
    families.flatMap(family =>
      family
        .filter(query => isWanted.has(query))
        .map((query): [IRecordedQuery, ITimeline] => {
          const own = query === family[0] ? family : [query];
          const began = startOfQuery(query);
          const work = {
            application,
            driver,
            queries: own,
            jobs: own.flatMap(jobsOfQuery).flatMap(id => application.jobs.get(id) ?? []),
            attempts: [...new Set(own.flatMap(each => stagesOfQuery(application, each)))],
            start: began,
            now: began + sumOfFields(query.row, 'duration')
          };
          return [query, timelineOf(work)];
        })
    )
  );
}
