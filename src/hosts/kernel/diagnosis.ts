/** The whole inspector as one output, for `%sparkwatch diagnose`. */

import { type IInspectorData, inspectorDataOf } from '../../analysis/application/inspector-data';
import { inspectorPage } from '../../analysis/application/inspector-page';
import { DEFAULT_THRESHOLDS } from '../../analysis/findings/thresholds';
import { escapeHtml, formatBytes } from '../../analysis/format';
import { summarizeRun } from '../../analysis/run/run-summary';
import { describeLargest } from '../../analysis/time/sentence';
import { SessionApi } from '../../gateway/session-api';
import type { IRun } from '../../model/kernel/run';
import type { Session } from '../../model/kernel/session';
import type { IRecording } from '../../model/recording/recording';
import { addWhatTheKernelKnows, jobsOfRun } from '../../monitor/inspection/kernel-knowledge';
import { LiveRecorder } from '../../monitor/inspection/live-recorder';
import type { CellNames } from '../../analysis/lines/cell-names';
import { folded, framed, noteAsHtml } from './frames/html';
import { notesOfFindings } from './frames/notes';
import { noteAsLines } from './frames/text';
import { KERNEL_ID, type KernelReader } from './kernel-reader';
import type { Bundle } from './messages';

export interface IFiles {
  /** A file that is bundled beside the engine. */
  read(name: string): string;
  gzipAsBase64(text: string): string;
}

const CATCH_UP_MS = 30_000;
/** While jobs run there is always more to read, so reading ends after this long. */
const READING_MS = 60_000;
/** A Jupyter server drops its connection to a kernel gateway at a message of 10 MB. */
const LARGEST_PAGE = 8_000_000;

/** The frame is dark where the notebook's text is light. No front end tells its theme in any other common way. */
const TELL_THEME = "this.contentWindow.postMessage(getComputedStyle(this).color, '*')";
const TAKE_THEME = `addEventListener('message', ({ data }) => {
  const [red] = /\\d+/.exec(data) ?? [];
  if (red) document.documentElement.style.colorScheme = red > 127 ? 'dark' : 'light';
});`;

export async function diagnosisOf(
  reader: KernelReader,
  runId: string,
  names: CellNames,
  files: IFiles
): Promise<Bundle> {
  await reader.readUntil(() => {
    const run = reader.runWithId(runId);
    return !run || reader.hasReadToEnd(run);
  }, CATCH_UP_MS);
  const run = reader.runWithId(runId);
  const session = run && reader.activity.partsOf(run).at(-1)?.session;
  if (!run || !session) {
    return { 'text/plain': 'There is no Spark session to inspect.' };
  }
  const { recording, isWhole } = await record(reader, run, session, names);
  const inspected = { ...inspectorDataOf(recording, DEFAULT_THRESHOLDS), counts: names.counts };
  const { summary } = inspected;
  const cellId = isWhole ? undefined : run.cellId;
  const context = { audience: { place: 'notebook' }, names, cellId, facts: session.facts } as const;
  const notes = notesOfFindings(summary.findings, context);
  const lines = [
    `Spark, ${isWhole ? 'the whole session' : 'this cell'}: ${describeLargest(summary)}.`,
    ...summary.problems
  ];
  const heading = escapeHtml(lines.join(' '));
  const overview = notes.length ? folded(heading, notes.map(noteAsHtml).join('')) : heading;
  return {
    'text/html': framed(overview) + inFrame(inspected, files),
    'text/plain': [...lines, ...notes.flatMap(noteAsLines)].join('\n')
  };
}

/** Of the run's jobs or, if it has none, of the whole session. */
async function record(
  { activity, gateway }: KernelReader,
  run: IRun,
  session: Session,
  names: CellNames
): Promise<{ recording: IRecording; isWhole: boolean }> {
  const rules = { thresholds: DEFAULT_THRESHOLDS, examineRun: undefined };
  const summary = summarizeRun(activity, run, gateway.now(), rules);
  const selection = summary?.jobIds.length ? jobsOfRun(summary, session) : undefined;
  const recorder = new LiveRecorder(new SessionApi(gateway, KERNEL_ID, session), session);
  const deadline = Date.now() + READING_MS;
  let read = await recorder.read(selection);
  while (read.isBehind && Date.now() < deadline) {
    read = await recorder.read(selection);
  }
  const { recording, isBehind } = read;
  if (isBehind) {
    recording.problems.push('Not all of its tasks could be read within a minute.');
  }
  const labelOf = (cellId: string): string => names.ofCell(cellId);
  addWhatTheKernelKnows(
    recording,
    { activity, session, now: gateway.now(), labelOf },
    selection && run
  );
  return { recording, isWhole: !selection };
}

/** An untrusted notebook drops the frame, and shows the overview alone. */
function inFrame(inspected: IInspectorData, files: IFiles): string {
  const page = inspectorPage(inspected, {
    style: files.read('page.css'),
    script: TAKE_THEME + unpacking(files.gzipAsBase64(files.read('page.js'))),
    gzipAsBase64: text => files.gzipAsBase64(text)
  });
  if (page.length > LARGEST_PAGE) {
    const words = `The inspector would add ${formatBytes(page.length)} to the notebook. Run %sparkwatch diagnose in the slow cell, for its jobs alone.`;
    return framed(escapeHtml(words));
  }
  const style =
    'width:100%;height:620px;border:1px solid rgba(128,128,128,0.4);box-sizing:border-box';
  return `<iframe title="Spark inspector" sandbox="allow-scripts allow-downloads" style="${style}" onload="${TELL_THEME}" srcdoc="${escapeHtml(page)}"></iframe>`;
}

/** A script that unpacks and runs another. It makes the output less than half as large. */
function unpacking(base64: string): string {
  return `new Response(
  new Blob([Uint8Array.from(atob('${base64}'), each => each.charCodeAt(0))])
    .stream().pipeThrough(new DecompressionStream('gzip'))
).text().then(text => document.body.append(Object.assign(document.createElement('script'), { text })));`;
}
