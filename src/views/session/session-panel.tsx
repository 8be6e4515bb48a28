import React, { useState } from 'react';

import { Action } from '../controls/action';
import { CARET } from '../controls/icons';
import { IsVisible } from '../controls/loading';
import { Note, ProblemNote } from '../controls/note';
import { AllSessions } from './all-sessions';
import { ClusterDefaults } from './cluster-defaults';
import { Configuration } from './configuration';
import { DriverLog } from './driver-log';
import { EmitterState } from './emitter-state';
import { ExecutorTable } from './executor-table';
import type { ISessionPanelProps } from './panel-props';
import { PastConfigurations } from './past-configurations';
import { SessionDetails } from './session-details';
import { SizeForm } from './size-form';

export default function SessionPanel(props: ISessionPanelProps): React.JSX.Element {
  const { notebook, cluster, isEnabled } = props;
  const session = notebook?.session;
  const facts = session?.facts;
  const isRunning = facts?.state === 'running';
  return (
    <IsVisible.Provider value={props.isVisible}>
      <div className="jp-Sparkwatch-session">
        <h2>Spark session</h2>
        {session?.problem && (
          <ProblemNote problem={session.problem} onStartAgain={notebook?.onStart} />
        )}
        {notebook?.unapplied && (
          <Note severity="warning">
            <p>The %%configure cell differs from the session in {notebook.unapplied.join(', ')}.</p>
            <Action onClick={notebook.onApply}>Apply and restart</Action>
          </Note>
        )}
        {!facts && !session?.problem && <p className="jp-Sparkwatch-quiet">{whyEmpty(props)}</p>}
        {notebook && facts && (
          <>
            <SessionDetails notebook={notebook} session={session} facts={facts} />
            {isRunning && notebook.workers && (
              <Section title="Executors" startsOpen>
                <ExecutorTable workers={notebook.workers} />
              </Section>
            )}
            {facts.hasEmitter && (
              <Section title="Emitter" startsOpen>
                <EmitterState sessionId={facts.id} read={notebook.readEmitter} />
              </Section>
            )}
            <Section title="Configuration">
              <Configuration notebook={notebook} facts={facts} />
            </Section>
          </>
        )}
        {notebook && isEnabled && (
          <Section title="Size">
            <SizeForm key={notebook.name} notebook={notebook} />
          </Section>
        )}
        {notebook && isEnabled && (
          <Section title="Runs compared">
            <PastConfigurations notebook={notebook} />
          </Section>
        )}
        {notebook && facts && (
          <Section title="Driver log">
            <DriverLog facts={facts} read={notebook.readLog} />
          </Section>
        )}
        {isEnabled && (
          <>
            <Section title="Cluster defaults">
              <ClusterDefaults cluster={cluster} />
            </Section>
            <Section title="All sessions">
              <AllSessions cluster={cluster} />
            </Section>
          </>
        )}
      </div>
    </IsVisible.Provider>
  );
}

/** A section's content is mounted only while the section is open, so a closed one loads nothing. */
function Section(props: {
  title: string;
  startsOpen?: boolean;
  children: React.ReactNode;
}): React.JSX.Element {
  const [isOpen, setIsOpen] = useState(props.startsOpen ?? false);
  return (
    <section aria-label={props.title}>
      <h3>
        <button type="button" aria-expanded={isOpen} onClick={() => setIsOpen(!isOpen)}>
          {CARET}
          {props.title}
        </button>
      </h3>
      {isOpen && <div className="jp-Sparkwatch-section">{props.children}</div>}
    </section>
  );
}

function whyEmpty({ notebook, isEnabled }: ISessionPanelProps): string {
  if (!isEnabled) {
    return 'Sparkwatch is off. Switch it on with "Monitor Spark" in the command palette.';
  }
  return notebook
    ? `${notebook.name} has no Spark session yet. It shows here as soon as a cell starts one.`
    : 'Open a notebook to see its Spark session.';
}
