/** A gutter beside a cell's lines. This module is loaded when a line is first marked. */

import type { Cell } from '@jupyterlab/cells';
import { Compartment, RangeSet } from '@codemirror/state';
import { type EditorView, gutter, GutterMarker } from '@codemirror/view';

import { SEVERITIES } from '../../../analysis/findings/rule';
import { formatDuration } from '../../../analysis/format';
import { lineNow } from '../../../analysis/lines/line-now';
import type { ILineMark } from '../../../analysis/run/line-marks';
import { groupBy, highest, sum } from '../../../analysis/statistics';

const slot = new Compartment();

class LineMarker extends GutterMarker {
  constructor(marks: readonly ILineMark[]) {
    super();
    const timed = marks.filter(mark => mark.ms !== undefined);
    const latest = highest(timed, mark => mark.runStart);
    const ms = sum(timed, mark => (mark.runStart === latest ? (mark.ms ?? 0) : 0));
    this._isWaiting = marks.some(mark => mark.isWaiting);
    this._time = ms && !this._isWaiting ? formatDuration(ms) : '';
    this._severity = SEVERITIES.findLast(each => marks.some(mark => mark.severity === each));
    this._tip = [
      this._isWaiting && 'The cell is waiting on this line.',
      this._time && `This line cost ${this._time}.`,
      ...new Set(marks.map(mark => mark.note))
    ]
      .filter(Boolean)
      .join('\n');
  }

  eq(other: LineMarker): boolean {
    return this._tip === other._tip && this._severity === other._severity;
  }

  toDOM(): Node {
    const node = Object.assign(document.createElement('span'), {
      className: 'jp-Sparkwatch-lineMark',
      title: this._tip
    });
    node.textContent = this._time;
    Object.assign(
      node.dataset,
      this._severity && { severity: this._severity },
      this._isWaiting && { waiting: '' }
    );
    return node;
  }

  private readonly _isWaiting: boolean;
  private readonly _time: string;
  private readonly _severity: ILineMark['severity'];
  private readonly _tip: string;
}

/** The marks are placed again after each edit, so they follow their lines, or leave with them. */
export function showLineMarks(cell: Cell, marks: readonly ILineMark[]): void {
  const view = (cell.editor as { editor?: EditorView } | null)?.editor;
  if (!view) {
    return;
  }
  let placed: { doc: unknown; markers: RangeSet<GutterMarker> } | undefined;
  const markers = ({ state: { doc } }: EditorView): RangeSet<GutterMarker> => {
    if (placed?.doc !== doc) {
      const source = doc.toString();
      const ranges = [...groupBy(marks, mark => lineNow(mark.place, source))].flatMap(
        ([line, own]) => (line ? new LineMarker(own).range(doc.line(line).from) : [])
      );
      placed = { doc, markers: RangeSet.of(ranges, true) };
    }
    return placed.markers;
  };
  const extension = marks.length ? gutter({ class: 'jp-Sparkwatch-gutter', markers }) : [];
  if (slot.get(view.state)) {
    view.dispatch({ effects: slot.reconfigure(extension) });
  } else {
    cell.editor?.injectExtension(slot.of(extension));
  }
}
