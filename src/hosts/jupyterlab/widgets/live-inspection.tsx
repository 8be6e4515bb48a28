/** Ties the inspector to a notebook's session. It is loaded when one is first opened. */

import type { NotebookPanel } from '@jupyterlab/notebook';
import React, { useState } from 'react';

import { summarizeApplication } from '../../../analysis/application/application-summary';
import type { IRunSummary } from '../../../analysis/run/run-summary';
import { driverSpansOf } from '../../../model/kernel/driver-spans';
import type { KernelActivity } from '../../../model/kernel/kernel-activity';
import type { ICellSpan } from '../../../model/recording/recording';
import type { Session } from '../../../model/kernel/session';
import { type IPart, LiveRecorder } from '../../../monitor/inspection/live-recorder';
import { SessionRequests } from '../../../monitor/inspection/session-requests';
import { type ILiveState, LiveInspector } from '../../../views/inspector/live-inspector';
import type { IPlace } from '../../../analysis/inspection/place';
import { FindingActions, type ILiveSession, Links } from '../../../views/inspector/surroundings';
import type { IMonitors } from '../tokens';
import { findingActions } from '../actions/finding-actions';
import { GatewayClient } from '../adapters/gateway-client';
import type { NotebookMonitor } from '../../../monitor/notebook-monitor';
import { killAfterAsking } from '../actions/session-actions';

const PAUSE_MS = 1000;
const CATCHING_UP_MS = 50;
/** While jobs run, reading and drawing get a fifth of the time at most. */
const REST_PER_WORK = 4;

const recorders = new WeakMap<Session, LiveRecorder>();

export interface ILiveInspectionProps {
  monitors: IMonitors;
  panel: NotebookPanel;
  session: Session;
  /** Whose run to show. With none, the whole application. */
  cellId?: string;
  place?: IPlace;
  children?: React.ReactNode;
}

export default function LiveInspection(props: ILiveInspectionProps): React.JSX.Element {
  const [read] = useState(() => reader(props));
  return (
    <Links.Provider value={props.monitors.settings.values}>
      <FindingActions.Provider value={findingActions(props.monitors, props.panel, props.cellId)}>
        <LiveInspector read={read} place={props.place}>
          {props.children}
        </LiveInspector>
      </FindingActions.Provider>
    </Links.Provider>
  );
}

/** The poller knows when there is news, so at rest this asks Spark nothing. */
function reader(props: ILiveInspectionProps): () => Promise<ILiveState> {
  const { monitors, panel, session, cellId } = props;
  const monitor = monitors.monitorOf(panel);
  const { application } = session;
  const kernelId = monitor.kernelId ?? '';
  const recorder =
    recorders.get(session) ??
    new LiveRecorder(new GatewayClient(monitors.server, kernelId), session);
  recorders.set(session, recorder);
  const actions = actionsOf(
    new SessionRequests(monitors.server.request, kernelId, session.facts.id),
    session,
    recorder
  );
  let known: { inputs: unknown[]; state: ILiveState } | undefined;
  return async () => {
    const run = cellId === undefined ? undefined : monitor.runOf(cellId);
    const { activity } = monitor;
    const isWorking = application.runningJobs.length > 0 && (run?.isActive ?? true);
    const inputs = (): unknown[] => [
      run ?? application.revision,
      run ? undefined : activity?.runs,
      application.executors?.map(each => `${each.isActive} ${each.memoryUsed}`).join(),
      session.isOver,
      session.problem?.cause,
      monitors.settings.values
    ];
    const before = inputs();
    if (known && !isWorking && before.every((each, place) => each === known?.inputs[place])) {
      return known.state;
    }
    const started = performance.now();
    const { recording, isBehind } = await recorder.read(run && partOf(run, session));
    recording.cells = activity && cellSpans(activity, session, monitor);
    recording.driver = (run ? [run.run] : (activity?.runs ?? [])).flatMap(each =>
      each.uses.some(use => use.sessionId === session.facts.id)
        ? driverSpansOf(each, session, monitor.now())
        : []
    );
    recording.laterSettings = activity?.sqlSettingsAt(run?.run ?? activity.runs.at(-1), session);
    const { thresholds } = monitors.settings;
    const state = {
      recording,
      summary: summarizeApplication(recording, thresholds),
      thresholds,
      session: session.isOver ? undefined : actions,
      pauseMs: isWorking
        ? Math.max(REST_PER_WORK * (performance.now() - started), PAUSE_MS)
        : isBehind
          ? Math.max(CATCHING_UP_MS, performance.now() - started)
          : PAUSE_MS
    };
    const isSettled = !isBehind && (session.isOver || recording.problems.length === 0);
    known = isSettled ? { inputs: before, state } : undefined;
    return state;
  };
}

function partOf(summary: IRunSummary, session: Session): IPart {
  const start = summary.run.startedAt + session.clockOffset;
  return {
    jobs: summary.parts.find(part => part.session === session)?.jobs ?? [],
    start,
    end: summary.isActive ? undefined : start + summary.elapsedMs
  };
}

function cellSpans(
  { runs }: KernelActivity,
  { facts, clockOffset }: Session,
  monitor: NotebookMonitor
): ICellSpan[] {
  return runs
    .filter(run => run.uses.some(use => use.sessionId === facts.id))
    .map(({ cellId, startedAt, endedAt = monitor.now() }) => ({
      label: monitor.memory.labelOf(cellId),
      start: startedAt + clockOffset,
      end: endedAt + clockOffset
    }));
}

function actionsOf(
  requests: SessionRequests,
  session: Session,
  recorder: LiveRecorder
): ILiveSession {
  return {
    kind: session.facts.kind,
    kill: (what, id) => void killAfterAsking(what, id, () => requests.kill(what, id)),
    readThreads: executorId => requests.threads(executorId),
    readLog: (executorId, name) => requests.log(executorId, name),
    readFirstPart: path => requests.firstPart(path),
    showStage: stageId => (recorder.shownStageId = stageId)
  };
}
