import React, { useCallback, useContext, useMemo, useState } from 'react';

import { formatBytes, formatCount, formatDuration, plural } from '../../../analysis/format';
import {
  type IStageAtTime,
  type IStageNode,
  stageAtTime,
  stageGraph
} from '../../../analysis/inspection/stage-graph';
import { highest } from '../../../analysis/statistics';
import { Mark } from '../../controls/icons';
import { GraphView, useLayout } from '../graph/graph-view';
import { heat, HeatLegend } from '../graph/heat';
import type { IShape } from '../graph/layout';
import { Playback } from '../graph/playback';
import { GoTo, type ITabProps } from '../navigation';
import { Choice } from '../parts/choice';
import { Legend } from '../parts/legend';
import { COLOURS } from '../parts/plot';
import { Quiet } from '../parts/text';

const SHAPE: IShape = { width: 210, height: 96, direction: 'LR' };
const BLANK = 'var(--sw-background-color)';
const STATES = {
  succeeded: COLOURS.green,
  retried: COLOURS.orange,
  running: COLOURS.blue,
  waiting: BLANK,
  skipped: BLANK,
  failed: COLOURS.red
};
const DISPLAYS = ['Progress', 'Read', 'Written'] as const;

export function GraphTab({ scope }: ITabProps): React.JSX.Element {
  const [display, setDisplay] = useState<(typeof DISPLAYS)[number]>('Progress');
  const [hidden, setHidden] = useState<string[]>([]);
  const [time, setTime] = useState<number>();
  const graph = useMemo(() => stageGraph(scope), [scope]);
  const ids = useMemo(() => graph.nodes.map(node => node.id), [graph]);
  const layout = useLayout(ids, graph.edges, SHAPE);
  const states = useMemo(
    () =>
      new Map(
        graph.nodes.map(node => [node.id, { node, moment: stageAtTime(node, scope.end, time) }])
      ),
    [graph, scope, time]
  );
  const amount = display === 'Read' ? 'read' : 'written';
  const most = useMemo(
    () => highest(graph.nodes, node => stageAtTime(node, scope.end)[amount]),
    [graph, scope, amount]
  );
  const colourOf = useCallback(
    (id: number): string => {
      const { state = 'waiting', [amount]: bytes = 0 } = states.get(id)?.moment ?? {};
      return display === 'Progress'
        ? hidden.includes(state)
          ? BLANK
          : STATES[state]
        : heat(bytes / most);
    },
    [states, display, amount, hidden, most]
  );
  if (graph.nodes.length === 0) {
    return <Quiet>No job has run.</Quiet>;
  }
  return (
    <>
      <div className="jp-Sparkwatch-actions">
        <Choice label="Display" choices={DISPLAYS} value={display} onChange={setDisplay} />
        {display === 'Progress' ? (
          <Legend colours={STATES} hidden={hidden} onChange={setHidden} />
        ) : (
          <HeatLegend most={formatBytes(most)} />
        )}
      </div>
      <GraphView
        label="Stages and their dependencies"
        {...{ layout, colourOf }}
        shape={SHAPE}
        renderNode={id => {
          const state = states.get(id);
          return state && <StageNode {...state} />;
        }}
      />
      <Playback
        start={scope.jobs[0]?.submissionTime ?? scope.start}
        end={highest(scope.jobs, job => job.completionTime ?? scope.end)}
        time={time}
        onTime={setTime}
      />
      {graph.unknownJobIds.length > 0 && (
        <Quiet>
          The edges of {plural(graph.unknownJobIds.length, 'job')} are missing, as Spark has not
          told them. The event log does.
        </Quiet>
      )}
    </>
  );
}

function StageNode({
  node,
  moment
}: {
  node: IStageNode;
  moment: IStageAtTime;
}): React.JSX.Element {
  const go = useContext(GoTo);
  const { stage, state, done, read, written, rows, ms } = moment;
  const { numTasks, numFailedTasks } = stage.record;
  const tip = [
    stage.title,
    numFailedTasks && `${plural(numFailedTasks, 'task')} failed`,
    node.skew.length && `Skew in ${node.skew.join(' and ')}`
  ];
  return (
    <button
      type="button"
      data-stage={node.id}
      data-state={state}
      data-skew={node.skew.join(' ')}
      title={tip.filter(Boolean).join('\n')}
      onClick={() => go({ tab: 'Stages', id: stage.key })}
    >
      <span>
        <strong className="jp-Sparkwatch-clipped">{stage.title}</strong>
      </span>
      <span>
        Stage {stage.key}
        {node.skew.length > 0 && <Mark of="warning" />}
        <span>{state}</span>
      </span>
      <progress aria-hidden="true" value={done} max={numTasks || 1} />
      <span>
        {formatCount(done)}/{plural(numTasks, 'task')}
        <span>{ms !== undefined && formatDuration(ms)}</span>
      </span>
      <span>
        {formatBytes(read)} in, {formatBytes(written)} out
      </span>
      <span>{plural(rows, 'row')}</span>
    </button>
  );
}
