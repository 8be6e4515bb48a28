import React, { useCallback, useContext, useEffect, useMemo, useState } from 'react';

import {
  type IApplicationSummary,
  summarize
} from '../../analysis/application/application-summary';
import { markdownOf } from '../../analysis/application/markdown';
import type { IThresholds } from '../../analysis/findings/thresholds';
import type { IPlace, TabName } from '../../analysis/inspection/place';
import { type IScope, scopeOfJobs, wholeScope } from '../../analysis/scope/scope';
import type { IRecording } from '../../model/recording/recording';
import { Action, Link } from '../controls/action';
import { CopyButton } from '../controls/copy-button';
import { Lines } from '../controls/line-link';
import { Note } from '../controls/note';
import { FaultBoundary } from './fault-boundary';
import { Help, helpTip } from './help';
import { Links } from './host-contexts';
import { GoTo } from './navigation';
import { useOfferForComparison } from './open-inspectors';
import { idOfTab, TabList } from './tab-list';
import { TABS } from './tabs';

export interface IInspectorProps {
  recording: IRecording;
  summary: IApplicationSummary;
  /** The thresholds with which the summary's findings were made. */
  thresholds: IThresholds;
  /** The place to show. Pass a new object to go there again after the person has moved on. */
  wantedPlace?: IPlace;
  /** More controls for the inspector's heading. */
  children?: React.ReactNode;
}

let inspectorCount = 0;

export function Inspector({
  recording,
  summary: wholeSummary,
  thresholds,
  wantedPlace,
  children
}: IInspectorProps): React.JSX.Element {
  const [place, setPlace] = useState<IPlace>(wantedPlace ?? { tab: 'Overview' });
  const [jobId, setJobId] = useState('');
  const [isHelpShown, setHelpShown] = useState(false);
  const whole = useMemo(() => wholeScope(recording), [recording]);
  const scope = useMemo(
    () => (jobId ? scopeOfJobs(whole, [Number(jobId)]) : whole),
    [whole, jobId]
  );
  const summary = useMemo(
    () => (scope === whole ? wholeSummary : summarize(scope, thresholds)),
    [scope, whole, wholeSummary, thresholds]
  );
  const { feedbackUrl = '' } = useContext(Links);
  useEffect(() => {
    if (wantedPlace) {
      setPlace(wantedPlace);
      setJobId('');
    }
  }, [wantedPlace]);
  const go = useCallback(
    (target: IPlace): void => {
      setPlace(target);
      setJobId(known => (isWithin(scope, target) ? known : ''));
    },
    [scope]
  );
  const Content = TABS[place.tab];
  const [id] = useState(() => `sparkwatch-inspector-${inspectorCount++}-`);
  useOfferForComparison(id, { scope, summary });
  const { labelOf } = useContext(Lines);
  return (
    <div className="jp-Sparkwatch-inspector">
      <div className="jp-Sparkwatch-actions jp-Sparkwatch-heading">
        <h2>{summary.name || summary.id}</h2>
        <span className="jp-Sparkwatch-quiet">{summary.id}</span>
        <select
          aria-label="Job filter"
          value={jobId}
          onChange={event => (setJobId(event.target.value), setPlace({ tab: place.tab }))}
        >
          <JobOptions scope={whole} />
        </select>
        <CopyButton text={() => markdownOf(summary, labelOf)}>Copy as Markdown</CopyButton>
        <Action
          aria-expanded={isHelpShown}
          title={helpTip(place.tab)}
          onClick={() => setHelpShown(!isHelpShown)}
        >
          Help
        </Action>
        {/^(?:https?:\/\/|mailto:)/.test(feedbackUrl) && <Link href={feedbackUrl}>Feedback</Link>}
        {children}
      </div>
      {summary.problems.map(problem => (
        <Note key={problem} severity="warning">
          <p>{problem}</p>
        </Note>
      ))}
      <TabList inspectorId={id} current={place.tab} onChoose={tab => setPlace({ tab })} />
      <div role="tabpanel" aria-labelledby={idOfTab(id, place.tab)} key={jobId}>
        {isHelpShown && <Help tab={place.tab} />}
        <GoTo.Provider value={go}>
          <FaultBoundary key={`${place.tab} ${place.finding} ${place.finding && place.id}`}>
            <Content {...{ scope, summary, place, thresholds }} inspectorId={id} />
          </FaultBoundary>
        </GoTo.Provider>
      </div>
    </div>
  );
}

const JobOptions = React.memo(function JobOptions({ scope }: { scope: IScope }) {
  return (
    <>
      <option value="">{scope.isWhole ? 'All jobs' : "This cell's jobs"}</option>
      {scope.jobs.map(({ jobId, title }) => (
        <option key={jobId} value={jobId}>{`Job ${jobId}: ${title.slice(0, 40)}`}</option>
      ))}
    </>
  );
});

/** Whether the job filter shows the place. A link to a place that it hides clears the filter. */
function isWithin({ jobs, stages, queries }: IScope, { tab, id }: IPlace): boolean {
  const ids: Partial<Record<TabName, () => unknown[]>> = {
    Jobs: () => jobs.map(job => job.jobId),
    Stages: () => stages.map(stage => stage.key),
    SQL: () => queries.map(query => query.row.id)
  };
  return !id || (ids[tab]?.().some(each => String(each) === id) ?? true);
}
