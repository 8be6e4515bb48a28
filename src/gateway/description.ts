import { clusterManagerOf, sizeInBytes } from '../model/settings/spark-settings';
import type { ISettingsLayer, INextSession } from '../model/settings/configure-cell';
import type { IEndpoint } from '../model/endpoint';
import { type IProblem, problem } from '../model/problems';
import type { ILineSpan } from '../model/kernel/code';
import type { IRun, IStatement } from '../model/kernel/run';
import type { ILivyFacts, ISessionFacts } from '../model/kernel/session';
import type { IDriverSpan } from '../model/time-account';
import { asLink, asLinkOrPath } from '../sources/link';
import { type CodeEntry, type PlaceEntry, readCode, readPlace } from './code';

/** The version of the description, and of the gateway's replies. */
export const FORMAT = 1;

/**
 * As `sparkwatch/companion/description/` writes it, less the addresses that the gateway keeps. An
 * optional field is one that a kernel with an earlier release lacks.
 */
export interface IDescription {
  process: string;
  revision: string;
  target?: { client: string | null; master: string | null; folder: string };
  sessions: ISessionEntry[];
  runs: IRunEntry[];
}

export interface ISessionEntry {
  id: string;
  kind: ISessionFacts['kind'];
  state: ISessionFacts['state'];
  phase?: string | null;
  app_id: string | null;
  version: string | null;
  ui_url: string | null;
  readable: boolean;
  ui_problem: 'disabled' | 'not-found' | 'out-of-reach' | null;
  ui_detail?: string;
  started_at?: number;
  user?: string | null;
  history_url?: string | null;
  requested?: ISettingsLayer[];
  livy?: ILivyEntry | null;
  ending?: {
    kind: 'not-started' | 'died' | 'expired' | 'gone';
    cause: string;
    log: string;
    lacked_room?: boolean;
  } | null;
  client_id: string | null;
  settings: Partial<Record<string, string>>;
  driver_heap: number | null;
  has_final_record: boolean;
  has_emitter?: boolean;
}

interface ILivyEntry {
  endpoint: IEndpoint;
  client: ILivyFacts['client'];
  id: string | null;
  state: string | null;
  phase: string;
  version: string | null;
  log_url: string | null;
  fault: string | null;
  expires_at: number | null;
}

interface IStatementEntry {
  id: string;
  state: IStatement['state'];
  progress: number | null;
  started: number | null;
  completed: number | null;
  error: string | null;
}

/** As `sparkwatch/companion/description/timeline.py` has it. */
interface ITimelineEntry {
  step_ms: number;
  activities: [part: IDriverSpan['part'], call: string, route: IDriverSpan['route'] | ''][];
  samples: string;
  places?: PlaceEntry[];
  place_samples?: string;
}

export interface IRunEntry {
  id: string;
  cell_id: string;
  tag: string;
  started_at: number;
  ended_at: number | null;
  outcome: NonNullable<IRun['outcome']> | null;
  error_name: string | null;
  error?: {
    text: string;
    is_from_spark: boolean;
    place?: PlaceEntry;
    is_place_named?: boolean;
  } | null;
  is_callback?: boolean;
  background: boolean;
  queries: { run_id: string; active: boolean }[];
  cancelled: boolean;
  diagnose?: boolean;
  stated_settings?: Record<string, string> | null;
  timeline?: ITimelineEntry | null;
  code?: CodeEntry | null;
  uses: {
    session_id: string;
    first_job: number | null;
    end_job: number | null;
    sql_settings?: Record<string, string> | null;
    statements?: IStatementEntry[];
  }[];
}

const EVENT_LOG = 'spark.eventLog.enabled';
const SPARK_DEFAULT_MEMORY = '1g';
const SPARK_DEFAULT_RETAINED_JOBS = 1000;

export function readSession(entry: ISessionEntry): ISessionFacts {
  const { settings } = entry;
  const master = settings['spark.master'];
  // In local mode the driver is the executor.
  const executorMemory =
    clusterManagerOf(master) === 'local'
      ? (entry.driver_heap ?? sizeInBytes(settings['spark.driver.memory'] ?? SPARK_DEFAULT_MEMORY))
      : sizeInBytes(settings['spark.executor.memory'] ?? SPARK_DEFAULT_MEMORY);
  return {
    id: entry.id,
    kind: entry.kind,
    state: entry.state,
    phase: entry.livy?.phase ?? entry.phase ?? undefined,
    appId: entry.app_id ?? undefined,
    appName: settings['spark.app.name'],
    master,
    version: entry.version ?? undefined,
    startedAt: entry.started_at ?? NaN,
    user: entry.user ?? undefined,
    uiUrl: asLinkOrPath(entry.ui_url),
    historyUrl: historyUrl(entry),
    readable: entry.readable,
    problem: problemOfSession(entry),
    clientId: entry.client_id ?? undefined,
    executorMemory,
    retainedJobs: Number(settings['spark.ui.retainedJobs'] ?? SPARK_DEFAULT_RETAINED_JOBS),
    hasFinalRecord: entry.has_final_record,
    hasEmitter: entry.has_emitter,
    driverHeap: entry.driver_heap ?? undefined,
    requested: entry.requested ?? [],
    livy: entry.livy ? readLivy(entry.livy) : undefined
  };
}

export function readRun(entry: IRunEntry): IRun {
  return {
    id: entry.id,
    cellId: entry.cell_id,
    tag: entry.tag,
    startedAt: entry.started_at,
    endedAt: entry.ended_at ?? undefined,
    outcome: entry.outcome ?? undefined,
    errorName: entry.error_name ?? undefined,
    error: entry.error
      ? {
          text: entry.error.text,
          isFromSpark: entry.error.is_from_spark,
          place: readPlace(entry.error.place),
          isPlaceNamed: entry.error.is_place_named
        }
      : undefined,
    isCallback: entry.is_callback,
    background: entry.background,
    queries: entry.queries.map(query => ({ runId: query.run_id, isActive: query.active })),
    isCancelled: entry.cancelled,
    asksForDiagnosis: entry.diagnose,
    statedSettings: entry.stated_settings ?? undefined,
    sampled: entry.timeline ? readTimeline(entry.timeline, entry.started_at) : undefined,
    sampledLines: entry.timeline ? readLineSpans(entry.timeline, entry.started_at) : undefined,
    code: entry.code ? readCode(entry.code, entry.started_at) : undefined,
    sessionUses: entry.uses.map(use => ({
      sessionId: use.session_id,
      firstJob: use.first_job ?? undefined,
      endJob: use.end_job ?? undefined,
      sqlSettings: use.sql_settings ?? undefined,
      statements: (use.statements ?? []).map(readStatement)
    }))
  };
}

function readTimeline(
  { step_ms, activities, samples }: ITimelineEntry,
  start: number
): IDriverSpan[] {
  return stretchesIn(samples, step_ms, start).map(({ from, to, position }) => {
    const [part = 'other', call, route] = activities[position] ?? [];
    return { from, to, part, call: call || undefined, route: route || undefined };
  });
}

function readLineSpans(
  { step_ms, places = [], place_samples = '' }: ITimelineEntry,
  start: number
): ILineSpan[] {
  const known = places.map(readPlace);
  return stretchesIn(place_samples, step_ms, start).map(({ from, to, position }) => ({
    from,
    to,
    place: known[position]
  }));
}

/** Each stretch of equal letters, with the position in a list that its letter stands for. */
function stretchesIn(
  samples: string,
  stepMs: number,
  start: number
): { from: number; to: number; position: number }[] {
  return [...samples.matchAll(/(.)\1*/g)].map(({ 0: letters, index }) => ({
    from: start + index * stepMs,
    to: start + (index + letters.length) * stepMs,
    position: letters.charCodeAt(0) - '0'.charCodeAt(0)
  }));
}

export function readNextSession({ target }: IDescription): INextSession {
  return {
    master: target?.master ?? undefined,
    folder: target?.folder,
    revision: JSON.stringify(target ?? null)
  };
}

function problemOfSession(entry: ISessionEntry): IProblem | undefined {
  const { kind, ending, state, settings, ui_problem, ui_detail } = entry;
  if (!ending) {
    return ui_problem && state !== 'failed' ? problem(`ui-${ui_problem}`, ui_detail) : undefined;
  }
  const { cause, log } = ending;
  if (kind === 'classic' && ending.kind === 'not-started') {
    // The notebook's own code starts it, and a finding names the remedy if one is known.
    return { ...problem('session-not-started', cause), remedy: '', log };
  }
  if (ending.lacked_room) {
    return { ...problem('session-no-room', cause), log };
  }
  // On YARN, the cluster can end a session whose driver lives on.
  const hasExited = kind === 'classic' && clusterManagerOf(settings['spark.master']) !== 'yarn';
  return { ...problem(hasExited ? 'driver-exited' : `session-${ending.kind}`, cause), log };
}

function historyUrl(entry: ISessionEntry): string | undefined {
  const { history_url, settings, app_id, requested = [] } = entry;
  const address = history_url ?? settings['spark.yarn.historyServer.address'];
  // Until Spark's settings have been read, the cluster may have switched the log on unseen.
  const asked = requested.findLast(layer => layer.settings[EVENT_LOG])?.settings[EVENT_LOG];
  const isLogged = Object.keys(settings).length ? settings[EVENT_LOG] : (asked ?? 'true');
  if (!address || !app_id || isLogged?.trim().toLowerCase() !== 'true' || address.includes('${')) {
    return undefined;
  }
  const base = address.includes('://') ? address : `http://${address}`;
  return asLink(`${base.replace(/\/$/, '')}/history/${encodeURIComponent(app_id)}`);
}

function readLivy(entry: ILivyEntry): ILivyFacts {
  return {
    endpoint: entry.endpoint,
    client: entry.client,
    id: entry.id ?? undefined,
    state: entry.state ?? undefined,
    version: entry.version ?? undefined,
    logUrl: asLink(entry.log_url),
    fault: entry.fault ?? undefined,
    expiresAt: entry.expires_at ?? undefined
  };
}

function readStatement(entry: IStatementEntry): IStatement {
  return {
    id: entry.id,
    state: entry.state,
    progress: entry.progress ?? undefined,
    started: entry.started ?? undefined,
    completed: entry.completed ?? undefined,
    error: entry.error ?? undefined
  };
}
