import { problem } from '../../model/problems';
import type { IRun } from '../../model/run';
import type { ISessionFacts } from '../../model/session';

/** The version of the description, and of the gateway's replies. */
export const FORMAT = 1;

/** As `sparkwatch/kernel/description.py` writes it, less the addresses that the gateway keeps. */
export interface IDescription {
  process: string;
  revision: string;
  sessions: ISessionEntry[];
  runs: IRunEntry[];
}

export interface ISessionEntry {
  id: string;
  kind: ISessionFacts['kind'];
  state: ISessionFacts['state'];
  app_id: string | null;
  version: string | null;
  ui_url: string | null;
  readable: boolean;
  ui_problem: 'disabled' | 'not-found' | null;
  client_id: string | null;
  settings: Partial<Record<string, string>>;
  driver_heap: number | null;
  has_final_record: boolean;
}

export interface IRunEntry {
  id: string;
  cell_id: string;
  tag: string;
  started_at: number;
  ended_at: number | null;
  outcome: NonNullable<IRun['outcome']> | null;
  error_name: string | null;
  background: boolean;
  queries: { run_id: string; active: boolean }[];
  cancelled: boolean;
  uses: { session_id: string; first_job: number | null; end_job: number | null }[];
}

const SPARK_DEFAULT_MEMORY = '1g';
const SPARK_DEFAULT_RETAINED_JOBS = 1000;

export function readSession(entry: ISessionEntry): ISessionFacts {
  const { settings } = entry;
  const master = settings['spark.master'];
  // In local mode the driver is the executor.
  const executorMemory = /^local(\[|$)/.test(master ?? '')
    ? (entry.driver_heap ?? memoryInBytes(settings['spark.driver.memory']))
    : memoryInBytes(settings['spark.executor.memory']);
  return {
    id: entry.id,
    kind: entry.kind,
    state: entry.state,
    appId: entry.app_id ?? undefined,
    appName: settings['spark.app.name'],
    master,
    version: entry.version ?? undefined,
    uiUrl: entry.ui_url && /^https?:\/\//.test(entry.ui_url) ? entry.ui_url : undefined,
    readable: entry.readable,
    problem: entry.ui_problem ? problem(`ui-${entry.ui_problem}`) : undefined,
    clientId: entry.client_id ?? undefined,
    executorMemory,
    retainedJobs: Number(settings['spark.ui.retainedJobs'] ?? SPARK_DEFAULT_RETAINED_JOBS),
    hasFinalRecord: entry.has_final_record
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
    background: entry.background,
    queries: entry.queries.map(query => ({ runId: query.run_id, isActive: query.active })),
    isCancelled: entry.cancelled,
    uses: entry.uses.map(use => ({
      sessionId: use.session_id,
      firstJob: use.first_job ?? undefined,
      endJob: use.end_job ?? undefined
    }))
  };
}

/** Spark's units are binary, and a memory setting without one is in MiB. */
function memoryInBytes(text = SPARK_DEFAULT_MEMORY): number | undefined {
  const match = /^(\d+)(?:([kmgtp])b?|(b))?$/.exec(text.trim().toLowerCase());
  if (!match) {
    return undefined;
  }
  return Number(match[1]) * 1024 ** 'bkmgtp'.indexOf(match[2] ?? match[3] ?? 'm');
}
