/** Writes the inspector as one self-contained HTML file. */

import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import type { IInspectorData } from '../../../../analysis/application/inspector-data';
import { inspectorPage } from '../../../../analysis/application/inspector-page';
import { InputError } from '../../../../model/recording/reading';

export function writeHtml(file: string, inspected: IInspectorData): void {
  const bundled = (name: string): string => fs.readFileSync(path.join(__dirname, name), 'utf8');
  const page = inspectorPage(inspected, {
    style: bundled('page.css'),
    script: bundled('page.js'),
    gzipAsBase64: text => zlib.gzipSync(text).toString('base64')
  });
  try {
    fs.writeFileSync(file, page);
  } catch (error) {
    throw new InputError(`${file} cannot be written (${(error as NodeJS.ErrnoException).code}).`);
  }
}
