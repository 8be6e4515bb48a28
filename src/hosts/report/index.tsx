/** The inspector in a page of its own, for `sparkwatch report --html` and `%sparkwatch diagnose`. */

import React from 'react';
import { createRoot } from 'react-dom/client';

import type { IInspectorData } from '../../analysis/application/inspector-data';
import { CellNames } from '../../analysis/lines/cell-names';
import { unpackRecording } from '../../model/recording/packed-recording';
import { withModel } from '../../sources/spark-rest/rows-to-model';
import { Lines } from '../../views/controls/line-link';
import { fromBase64 } from '../../views/inspector/download';
import { Inspector } from '../../views/inspector/inspector';

async function show(root: HTMLElement): Promise<void> {
  const packed = fromBase64(document.getElementById('data')?.textContent ?? '');
  const text = new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'));
  const { recording, counts, ...rest } = (await new Response(text).json()) as IInspectorData;
  const names = new CellNames(counts);
  createRoot(root).render(
    <Lines.Provider value={{ labelOf: place => names.ofLine(place) }}>
      <Inspector recording={withModel(unpackRecording(recording))} {...rest} />
    </Lines.Provider>
  );
}

const root = document.querySelector('main') as HTMLElement;
show(root).catch(
  (error: unknown) => (root.textContent = `The report cannot be read (${String(error)}).`)
);
