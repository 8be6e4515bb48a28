/** The inspector as one self-contained page, which makes no network requests. */

import { escapeHtml } from '../format';
import type { IInspectorData } from './inspector-data';

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'";

/** `style` and `script` are the bundles of `src/hosts/report`. */
export interface IPageParts {
  style: string;
  script: string;
  gzipAsBase64(text: string): string;
}

export function inspectorPage(inspected: IInspectorData, parts: IPageParts): string {
  const json = JSON.stringify(inspected, (_, value: unknown) =>
    value instanceof Float64Array ? [...value] : value
  );
  // The data is embedded as base64, so that no text in a log can close its `<script>` element.
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>${escapeHtml(inspected.summary.name)} · Sparkwatch</title>
<style>${parts.style}</style>
<body>
<main class="jp-Sparkwatch-tab">This report needs JavaScript.</main>
<script id="data" type="text/plain">${parts.gzipAsBase64(json)}</script>
<script>${parts.script}</script>
`;
}
