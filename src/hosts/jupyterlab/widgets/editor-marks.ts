import type { Cell } from '@jupyterlab/cells';
import { StateEffect, StateField } from '@codemirror/state';
import { Decoration, type DecorationSet, EditorView } from '@codemirror/view';

import type { IConfigureNote } from '../../../model/settings/configure-cell';

const setMarks = StateEffect.define<DecorationSet>();

/** Until the next check, the marks move with the text. */
const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (known, { changes, effects }) =>
    effects.find(effect => effect.is(setMarks))?.value ?? known.map(changes),
  provide: field => EditorView.decorations.from(field)
});

/** Underline the places that notes are about. The notes must be for the cell's present source. */
export function markNotes(cell: Cell, notes: readonly IConfigureNote[]): void {
  const view = (cell.editor as { editor?: EditorView } | null)?.editor;
  const isInstalled = view?.state.field(marks, false) !== undefined;
  if (!view || (!isInstalled && notes.length === 0)) {
    return;
  }
  if (!isInstalled) {
    cell.editor?.injectExtension(marks);
  }
  const ranges = notes
    .filter(({ from, to }) => from < to && to <= view.state.doc.length)
    .map(({ severity, message, from, to }) =>
      Decoration.mark({
        class: 'jp-Sparkwatch-underline',
        attributes: { 'data-severity': severity, title: message }
      }).range(from, to)
    );
  view.dispatch({ effects: setMarks.of(Decoration.set(ranges, true)) });
}
