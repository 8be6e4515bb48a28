/** Writes the inspector as one self-contained HTML file, which makes no network requests. */

import fs from 'node:fs';
import path from 'node:path';
import zlib from 'node:zlib';

import type { IInspectorData } from '../../../../analysis/application/inspector-data';
import { InputError } from '../../../../model/recording/reading';

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'";

export function writeHtml(file: string, inspected: IInspectorData): void {
  const bundled = (name: string): string => fs.readFileSync(path.join(__dirname, name), 'utf8');
  // The data is embedded as base64, so that no text in a log can close its `<script>` element.
  const json = JSON.stringify(inspected, (_, value: unknown) =>
    value instanceof Float64Array ? [...value] : value
  );
  const title = inspected.summary.name.replace(
    /[<&]/g,
    character => `&#${character.charCodeAt(0)};`
  );
  const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${title} · Sparkwatch</title>
<style>${bundled('page.css')}</style>
<body>
<main class="jp-Sparkwatch-tab">This report needs JavaScript.</main>
<script id="data" type="text/plain">${zlib.gzipSync(json).toString('base64')}</script>
<script>${bundled('page.js')}</script>
`;
  try {
    fs.writeFileSync(file, page);
  } catch (error) {
    throw new InputError(`${file} cannot be written (${(error as NodeJS.ErrnoException).code}).`);
  }
}
