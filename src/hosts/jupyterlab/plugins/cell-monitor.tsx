import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import type { ICellModel, ICodeCellModel } from '@jupyterlab/cells';
import { INotebookTracker, type NotebookPanel } from '@jupyterlab/notebook';
import React from 'react';

import type { IFinding } from '../../../analysis/findings/rule';
import { RUN_MIME_TYPE } from '../../../analysis/saved-runs/saved-run';
import { IMonitors } from '../tokens';
import { Action } from '../../../views/controls/action';
import { Lines } from '../../../views/controls/line-link';
import { RunMonitor } from '../../../views/cell/run-monitor';
import { SavedRun } from '../../../views/cell/saved-run';
import { placeOf } from '../../../analysis/inspection/place';
import { CellSlots } from '../widgets/cell-slots';
import { findingActions, profileTasks } from '../actions/finding-actions';
import { linesFor } from '../actions/lines';
import { startAgain } from '../actions/session-actions';
import { LiveInspection, OpenProbes } from '../widgets/lazy-inspection';
import { forEachNotebook } from '../for-each-notebook';
import { LabCell } from '../adapters/notebook';

export const cellMonitorPlugin: JupyterFrontEndPlugin<void> = {
  id: 'jupyterlab-sparkwatch:cell-monitor',
  description: "Shows a cell's Spark work under it.",
  autoStart: true,
  requires: [IMonitors, INotebookTracker],
  activate: (app, monitors: IMonitors, tracker: INotebookTracker) => {
    forEachNotebook(tracker, panel => {
      const monitor = monitors.monitorOf(panel);
      const slots = new CellSlots(panel.content, ({ model }) => {
        const content = render(monitors, panel, model);
        return (
          content && (
            <Lines.Provider value={linesFor(app, panel, monitor, model.id)}>
              {content}
            </Lines.Provider>
          )
        );
      });
      // With the notebook as receiver, these connections end when it is disposed.
      monitor.runChanged.connect((_, { cellId }) => slots.show(cellId), panel.content);
      monitor.inspectionChanged.connect((_, cellId) => slots.show(cellId), panel.content);
      monitor.history.changed.connect((_, cellId) => slots.show(cellId), panel.content);
      onSummariesChanged(panel, cellId => slots.show(cellId));
      monitors.settings.changed.connect(slots.showAll, panel.content);
    });
  }
};

/** Calls `tell` when a cell's saved summary comes or goes, which it does with the cell's outputs. */
function onSummariesChanged(
  { context, content }: NotebookPanel,
  tell: (cellId: string) => void
): void {
  const known = new WeakSet<ICellModel>();
  const watch = (cell: ICellModel): void => {
    const adapted = new LabCell(cell);
    let last = adapted.savedSummary;
    known.add(cell);
    (cell as Partial<ICodeCellModel>).outputs?.changed.connect((_, { type, newValues }) => {
      const mayDiffer = type !== 'add' || newValues.some(each => RUN_MIME_TYPE in each.data);
      if (mayDiffer && last !== (last = adapted.savedSummary)) {
        tell(cell.id);
      }
    }, content);
  };
  const watchAll = (): void =>
    [...context.model.cells].filter(cell => !known.has(cell)).forEach(watch);
  context.model.cells.changed.connect(watchAll, content);
  watchAll();
}

/** The notebook's shortcuts would take the keys that tabs, graphs and lists need. */
function keepKey(event: React.KeyboardEvent): void {
  if (!event.ctrlKey && !event.metaKey && event.key !== 'Escape') {
    event.stopPropagation();
  }
}

function render(
  monitors: IMonitors,
  panel: NotebookPanel,
  cell: ICellModel
): React.JSX.Element | undefined {
  const monitor = monitors.monitorOf(panel);
  const cellId = cell.id;
  const summary = monitor.runOf(cellId);
  const inspection = monitor.inspectionOf(cellId);
  const { history } = monitor;
  const muted = history.mutedIn(cellId);
  const stored =
    summary || !monitors.settings.values.enabled ? undefined : new LabCell(cell).savedSummary;
  const inspect = (finding?: IFinding): void => {
    const { session } =
      summary?.parts.findLast(part => part.jobs.length) ?? summary?.parts.at(-1) ?? {};
    const isWanted = session && (finding || !inspection);
    monitor.inspect(
      cellId,
      isWanted ? { session, isWhole: false, place: finding && placeOf(finding) } : undefined
    );
  };
  return (summary ?? inspection ?? stored) === undefined ? undefined : (
    <>
      {stored !== undefined && <SavedRun value={stored} />}
      {summary && (
        <RunMonitor
          key={summary.run.id}
          summary={history.withoutMuted(summary)}
          isUnfolded={monitor.isUnfolded(summary)}
          isInspected={inspection !== undefined}
          onToggle={() => monitor.toggleDetails(summary)}
          onCancel={tag => monitor.cancel(summary, tag)}
          onStartAgain={() => startAgain(panel, monitor, cellId)}
          onInspect={inspect}
          change={history.changeOf(summary)}
          onMuteForCell={kind => history.setMuted(cellId, [...muted, kind])}
          onUnmute={
            summary.findings.some(each => muted.includes(each.kind))
              ? () => history.setMuted(cellId, [])
              : undefined
          }
          onProfile={target => profileTasks(monitor, cellId, target)}
          {...findingActions(monitors, panel, cellId)}
        >
          {Object.values(monitor.probesOf(cellId)).some(Boolean) && (
            <OpenProbes monitor={monitor} cellId={cellId} />
          )}
        </RunMonitor>
      )}
      {inspection && (
        <div className="jp-Sparkwatch-tab jp-mod-inline" onKeyDown={keepKey}>
          <LiveInspection
            key={`${inspection.session.facts.id} ${inspection.isWhole}`}
            {...{ monitors, panel }}
            session={inspection.session}
            cellId={inspection.isWhole ? undefined : cellId}
            place={inspection.place}
          >
            <Action onClick={() => monitor.inspect(cellId)}>Close</Action>
          </LiveInspection>
        </div>
      )}
    </>
  );
}
