/** The inspector in a page of its own, as `sparkwatch report --html` writes it. */

import React from 'react';
import { createRoot } from 'react-dom/client';

import type { IInspectorData } from '../../analysis/application/inspector-data';
import { unpackRecording } from '../../model/recording/packed-recording';
import { withModel } from '../../sources/spark-rest/rows-to-model';
import { fromBase64 } from '../../views/inspector/download';
import { Inspector } from '../../views/inspector/inspector';

async function show(root: HTMLElement): Promise<void> {
  const packed = fromBase64(document.getElementById('data')?.textContent ?? '');
  const text = new Blob([packed]).stream().pipeThrough(new DecompressionStream('gzip'));
  const { recording, ...rest } = (await new Response(text).json()) as IInspectorData;
  createRoot(root).render(
    <Inspector recording={withModel(unpackRecording(recording))} {...rest} />
  );
}

const root = document.querySelector('main') as HTMLElement;
show(root).catch(
  (error: unknown) => (root.textContent = `The report cannot be read (${String(error)}).`)
);
