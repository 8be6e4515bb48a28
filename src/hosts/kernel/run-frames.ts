import { examineRun } from '../../analysis/findings';
import { DEFAULT_THRESHOLDS } from '../../analysis/findings/thresholds';
import { CellSummaries } from '../../analysis/run/cell-summaries';
import { hasResult, type IRunSummary } from '../../analysis/run/run-summary';
import {
  describeLatestChange,
  type IPastRun,
  pastRunOf,
  withRun
} from '../../analysis/saved-runs/history';
import { RUN_MIME_TYPE, savedRunOf } from '../../analysis/saved-runs/saved-run';
import type { IRun } from '../../model/kernel/run';
import type { CellNames } from '../../analysis/lines/cell-names';
import { frameOf, STAGES_AFTER_MS } from './frames/frame';
import { asHtml } from './frames/html';
import { asText } from './frames/text';
import type { KernelReader } from './kernel-reader';
import type { Bundle, IAudience, IOutlet } from './messages';

const FRAME_MS = 500;
/** The pause after a frame is at least this many times as long as the frame took to work out. */
const PAUSE_PER_DRAWING = 10;
/** For this long after a run's end, its last frame is sent again if more of the run is read. */
const AMENDING_MS = 5000;
const UNREADABLE = {
  'text/plain': 'Sparkwatch could not read this run. %sparkwatch status says why.'
};

interface IFollowed {
  audience: IAudience;
  summaries: CellSummaries;
  /** The run as last described. A cell's run leaves the description when the cell is run again. */
  run?: IRun;
  /** The last message, so that an equal one is not sent. */
  sent?: string;
  hasLastFrame: boolean;
}

/** Sends a frame of each followed run whenever it has changed, and a last one when it has ended. */
export class RunFrames {
  constructor(
    private readonly _reader: KernelReader,
    private readonly _names: CellNames,
    private readonly _out: IOutlet
  ) {}

  async follow(runId: string, audience: IAudience): Promise<void> {
    this._followed.set(runId, { audience, summaries: new CellSummaries(), hasLastFrame: false });
    const problem = await this._reader.noteBegin(runId);
    if (problem) {
      this._out.reportFault(problem.cause);
    }
    if (!this._reader.runWithId(runId)) {
      this._draw(runId, true);
    }
  }

  async finish(runId: string, limitMs: number): Promise<void> {
    this._reader.noteEnd(runId);
    await this._reader.readUntil(() => {
      const run = this._reader.runWithId(runId);
      return !run || this._reader.hasReadToEnd(run);
    }, limitMs);
    this._draw(runId, true);
  }

  forget(runId: string): void {
    this._reader.noteEnd(runId);
    this._followed.delete(runId);
  }

  showsStages(cellId: string): boolean {
    const now = this._reader.gateway.now();
    return [...this._followed.values()].some(
      ({ run }) => run?.cellId === cellId && (run.endedAt ?? now) - run.startedAt >= STAGES_AFTER_MS
    );
  }

  drawSoon(): void {
    this._timer ??= setTimeout(() => this._drawAll(), Math.max(this._dueAt - Date.now(), 0));
  }

  private _drawAll(): void {
    const began = Date.now();
    this._timer = undefined;
    // A cell that is held for its last frame is not kept waiting by frames before it.
    if (!this._reader.isAwaited) {
      for (const [runId, { hasLastFrame, run }] of this._followed) {
        if (!hasLastFrame || run?.background || began - (run?.endedAt ?? 0) < AMENDING_MS) {
          this._draw(runId, false);
        }
      }
    }
    this._dueAt = Date.now() + Math.max(FRAME_MS, PAUSE_PER_DRAWING * (Date.now() - began));
    // The clock in a frame goes on, however seldom Spark is asked.
    if ([...this._followed.values()].some(each => !each.hasLastFrame)) {
      this.drawSoon();
    }
  }

  /** Unless it is `isDue`, a run that has ended gets no frame until its plans have been read. */
  private _draw(runId: string, isDue: boolean): void {
    const followed = this._followed.get(runId);
    const run = this._reader.runWithId(runId);
    if (!followed || (!run && !followed.run && !isDue)) {
      return;
    }
    if (!run) {
      if (!followed.hasLastFrame) {
        this._send(runId, followed, true, undefined);
      }
      return this.forget(runId);
    }
    followed.run = run;
    if (run.endedAt !== undefined) {
      this._reader.noteEnd(runId);
    }
    try {
      const summary = this._summaryOf(run, followed);
      if (summary?.isActive) {
        // A headless notebook would keep an empty output in place of a frame that came to nothing.
        const { isWatched, place } = followed.audience;
        const isWanted = isWatched || place === 'script' || hasResult(summary);
        this._send(
          runId,
          followed,
          false,
          isWanted ? this._bundleOf(summary, followed) : undefined
        );
      } else if (
        this._reader.hasReadToEnd(run) ||
        (summary && (isDue || run.endedAt === undefined))
      ) {
        this._send(runId, followed, true, summary && this._bundleOf(summary, followed));
      }
    } catch (error) {
      this._out.reportFault(error);
      this._send(runId, followed, true, UNREADABLE);
      this.forget(runId);
    }
  }

  private _summaryOf(run: IRun, { summaries, audience }: IFollowed): IRunSummary | undefined {
    const { activity, gateway } = this._reader;
    const rules = {
      thresholds: DEFAULT_THRESHOLDS,
      examineRun,
      isScript: audience.place === 'script'
    };
    summaries.update(activity, gateway.now(), rules, [run]);
    return summaries.get(run.cellId);
  }

  private _bundleOf(summary: IRunSummary, { audience }: IFollowed): Bundle {
    const change = audience.place === 'script' ? undefined : this._changeOf(summary, audience);
    const frame = frameOf(summary, { audience, names: this._names, change });
    return {
      ...(!summary.isActive && { [RUN_MIME_TYPE]: savedRunOf(summary, change) }),
      'text/html': asHtml(frame),
      'text/plain': asText(frame)
    };
  }

  /** A kernel cannot write a cell's metadata, so past runs are kept for as long as it lives. */
  private _changeOf(summary: IRunSummary, { code }: IAudience): string | undefined {
    const { run, state, parts } = summary;
    const { application, facts } = parts.at(-1)?.session ?? {};
    if (state !== 'succeeded' || !hasResult(summary) || !application?.environment) {
      return undefined;
    }
    const runs = withRun(this._pastRuns.get(run.cellId) ?? [], pastRunOf(summary, code));
    this._pastRuns.set(run.cellId, runs);
    return describeLatestChange(runs, run.id, facts?.version);
  }

  private _send(runId: string, followed: IFollowed, isLast: boolean, bundle?: Bundle): void {
    const frame = { kind: 'frame', runId, isLast, bundle } as const;
    const sent = JSON.stringify(frame);
    if (sent !== followed.sent) {
      Object.assign(followed, { sent, hasLastFrame: isLast });
      this._out.send(frame);
    }
  }

  private readonly _followed = new Map<string, IFollowed>();
  /** By cell id. */
  private readonly _pastRuns = new Map<string, IPastRun[]>();
  private _timer: ReturnType<typeof setTimeout> | undefined;
  private _dueAt = 0;
}
