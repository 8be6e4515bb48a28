import type { Cell } from '@jupyterlab/cells';
import type { Notebook } from '@jupyterlab/notebook';
import { ReactWidget } from '@jupyterlab/ui-components';
import type { PanelLayout } from '@lumino/widgets';
import React from 'react';

/**
 * Shows something between a cell's editor and its outputs. A cell gets its slot when it first has
 * something to show, and keeps the slot until the cell is disposed, because JupyterLab throws if a
 * child is taken out of a cell that is scrolled away. A moved cell is a new widget with the old id.
 */
export class CellSlots {
  constructor(
    private readonly _notebook: Notebook,
    private readonly _render: (cell: Cell) => React.JSX.Element | undefined
  ) {
    // With the notebook as receiver, the connection ends when it is disposed.
    _notebook.model?.cells.changed.connect(() => {
      queueMicrotask(this.showAll); // By then the notebook has made the widgets.
    }, _notebook);
    this.showAll();
  }

  show(cellId: string): void {
    this._notebook.widgets.filter(cell => cell.model.id === cellId).forEach(this._show);
  }

  readonly showAll = (): void => {
    this._notebook.widgets.forEach(this._show);
  };

  private readonly _show = (cell: Cell): void => {
    const known = this._slots.get(cell);
    if (known) {
      known.update();
    } else if (cell.model.type === 'code' && this._render(cell)) {
      const slot = new Slot(() => this._render(cell) ?? <></>);
      this._slots.set(cell, slot);
      void cell.ready.then(() => {
        if (!cell.isDisposed) {
          const layout = cell.layout as PanelLayout;
          const input = layout.widgets.findIndex(each => each.hasClass('jp-Cell-inputWrapper'));
          layout.insertWidget(input + 1, slot);
        }
      });
    }
  };

  private readonly _slots = new WeakMap<Cell, Slot>();
}

class Slot extends ReactWidget {
  constructor(protected readonly render: () => React.JSX.Element) {
    super();
    this.addClass('jp-Sparkwatch-host');
  }
}
