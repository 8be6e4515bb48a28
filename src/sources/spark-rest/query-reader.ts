import type { Application } from '../../model/application/application';
import { asList, asNumber, asObject, asObjects, type Json } from '../../model/values/json';
import { type IRecordedQuery, isPartial, jobsOfQuery } from '../../model/application/query';
import type { ISparkApi } from './api';
import { readDate } from '../../model/values/dates';
import { readScopes, withMetricsSoFar } from './running-query';

const PAGE = 200;
const BRIEF = 'details=false&planDescription=false';
/** Spark reports a query's end a moment after its last job's. It is awaited for this long. */
const END_LAG_MS = 1200;
/** A plan can be a megabyte. */
const MAX_PLANS_PER_READ = 12;
/** Spark works a query's metrics out a moment after its end. */
const METRICS_LAG_MS = 3000;
const MAX_RUNNING_PER_READ = 3;

/** Keeps the SQL queries up to date. Plans are read only for the queries that the caller wants. */
export class QueryReader {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _application: Application
  ) {}

  /** Returns whether there is more to read. */
  async read(isWanted: (query: IRecordedQuery) => boolean): Promise<boolean> {
    const { queries } = this._application;
    const running = [...queries.values()].filter(({ row }) => row.status === 'RUNNING');
    await Promise.all([this._readNew(), ...running.map(query => this._readBrief(query))]);
    const due = [...queries.values()].filter(
      query => query.plannedAt !== milestone(query) && isWanted(query)
    );
    const areFinal = await Promise.all(
      due.slice(-MAX_PLANS_PER_READ).map(query => this._readPlan(query))
    );
    const working = [...queries.values()].filter(query => isWorking(query) && isWanted(query));
    await Promise.all(working.slice(-MAX_RUNNING_PER_READ).map(query => this._follow(query)));
    const isEnding = (query: IRecordedQuery): boolean =>
      query.row.status === 'RUNNING' &&
      isWanted(query) &&
      this._application.runningJobs.length === 0;
    const now = this._api.now();
    this._endingSince = [...queries.values()].some(isEnding)
      ? (this._endingSince ?? now)
      : undefined;
    const isAwaited = now - (this._endingSince ?? -Infinity) < END_LAG_MS;
    return due.length > MAX_PLANS_PER_READ || areFinal.includes(false) || isAwaited;
  }

  /** Offsets shift when Spark drops old queries, so this steps back until it finds a known query. */
  private async _readNew(): Promise<void> {
    const pageAt = async (offset: number): Promise<Json[]> =>
      asObjects(await this._api.get(`sql?${BRIEF}&offset=${offset}&length=${PAGE}`));
    let offset = Math.max(this._count - 1, 0);
    let page = await pageAt(offset);
    while (offset > 0 && !((asNumber(page[0]?.id) ?? Infinity) <= this._lastId)) {
      page = await pageAt((offset = Math.max(offset - PAGE / 2, 0)));
    }
    for (;;) {
      for (const row of page.filter(each => !this._application.queries.has(idOf(each)))) {
        this._application.putQuery({ row });
      }
      this._count = offset + page.length;
      this._lastId = asNumber(page.at(-1)?.id) ?? this._lastId;
      if (page.length < PAGE) {
        return;
      }
      page = await pageAt((offset += PAGE));
    }
  }

  private async _readBrief(query: IRecordedQuery): Promise<void> {
    const { nodes, edges, planDescription } = query.row;
    const body = await this._api.get(`sql/${idOf(query.row)}?${BRIEF}`);
    const fresh = body === null ? { ...query.row, status: 'UNKNOWN' } : asObject(body);
    this._application.putQuery({ ...query, row: { ...fresh, nodes, edges, planDescription } });
  }

  /** Returns false if the query has ended and Spark has yet to add its metrics to the plan. */
  private async _readPlan(query: IRecordedQuery): Promise<boolean> {
    const row = asObject((await this._api.get(`sql/${idOf(query.row)}`)) ?? query.row);
    const end = (readDate(row.submissionTime) ?? 0) + (asNumber(row.duration) ?? 0);
    const isFinal =
      row.status === 'RUNNING' ||
      jobsOfQuery({ row }).length === 0 ||
      asObjects(row.nodes).some(node => asList(node.metrics).length > 0) ||
      this._api.now() - end > METRICS_LAG_MS;
    const fresh = { row, plannedAt: isFinal ? milestone({ row }) : undefined };
    // A finding from the metrics so far must not vanish between two plans, or before the last.
    if (isPartial(query) && isWorking(fresh)) {
      this._application.putQuery(await withMetricsSoFar(this._api, fresh));
    } else if (isFinal || !isPartial(query)) {
      this._application.putQuery(fresh);
    }
    return isFinal;
  }

  private async _follow(query: IRecordedQuery): Promise<void> {
    const isDue = this._api.now() >= (query.partialUntil ?? 0) && query.plannedAt !== undefined;
    const [measured] = await Promise.all([
      isDue && withMetricsSoFar(this._api, query),
      readScopes(this._api, this._application, query)
    ]);
    // The inspector's reader may have read a later plan meanwhile.
    if (measured && this._application.queries.get(idOf(query.row))?.row.nodes === query.row.nodes) {
      const latest = this._application.queries.get(idOf(query.row))?.row;
      this._application.putQuery({ ...measured, row: { ...latest, nodes: measured.row.nodes } });
    }
  }

  private _endingSince: number | undefined;
  private _count = 0;
  private _lastId = -1;
}

function idOf(row: Json): number {
  return asNumber(row.id) ?? -1;
}

function isWorking(query: IRecordedQuery): boolean {
  return query.row.status === 'RUNNING' && jobsOfQuery(query).length > 0;
}

/** An adaptive plan changes with each job. */
function milestone(query: IRecordedQuery): string {
  return `${String(query.row.status)} ${jobsOfQuery(query).length}`;
}
