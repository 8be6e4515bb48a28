import fs from 'node:fs';
import path from 'node:path';

import { Application } from '../../src/model/application/application';
import type { ISparkApi } from '../../src/sources/spark-rest/api';
import { ApplicationReader } from '../../src/sources/spark-rest/application-reader';
import { LOGS, type Row } from './logs';

export type { Row };

export function answer(name: string, file: string): Row[] {
  return JSON.parse(fs.readFileSync(path.join(LOGS, name, 'answers', `${file}.json`), 'utf8'));
}

/** Serves lists as Spark's REST API does, and keeps count of what was asked. */
export class ListedSpark implements ISparkApi {
  static recorded(name: string): ListedSpark {
    const spark = new ListedSpark();
    spark.jobs = answer(name, 'jobs');
    spark.stages = answer(name, 'stages');
    spark.queries = answer(name, 'sql');
    spark.executors = answer(name, 'allexecutors');
    spark.time = answer(name, 'applications')[0].attempts[0].endTimeEpoch;
    for (const file of fs.readdirSync(path.join(LOGS, name, 'answers'))) {
      const [, stage, attempt] = /^taskList-(\d+)-(\d+)/.exec(file) ?? [];
      if (stage) {
        spark.tasks[`${stage}/${attempt}`] = answer(name, `taskList-${stage}-${attempt}`);
      }
    }
    return spark;
  }

  /** Newest first, as are the stages. */
  jobs: Row[] = [];
  stages: Row[] = [];
  executors: Row[] = [];
  /** Oldest first. */
  queries: Row[] = [];
  tasks: Record<string, Row[]> = {};
  /** By path, what the gateway reads from Spark's pages, and the thread dumps. */
  extras: Record<string, Row | Row[]> = {};
  time = Date.parse('2030-01-01');
  asked: string[] = [];
  rowsSent = 0;

  now(): number {
    return this.time;
  }

  async get(request: string): Promise<unknown> {
    const body = this._answer(new URL(request, 'http://spark/'));
    this.asked.push(request);
    this.rowsSent += Array.isArray(body) ? body.length : Number(body !== null);
    return JSON.parse(JSON.stringify(body));
  }

  private _answer({ pathname, searchParams }: URL): Row | Row[] | null {
    const [, kind, id, attempt] = pathname.split('/');
    const status = searchParams.get('status')?.toUpperCase();
    const filtered = (rows: Row[]) => rows.filter(row => !status || row.status === status);
    if (/\/(?:metrics|scopes|threads)$/.test(pathname)) {
      return this.extras[pathname.slice(1)] ?? null;
    }
    if (kind === 'environment') {
      return { sparkProperties: [] };
    }
    if (kind === 'allexecutors') {
      return this.executors;
    }
    const page = (rows: Row[]) => {
      const offset = Number(searchParams.get('offset') ?? 0);
      return rows.slice(offset, offset + Number(searchParams.get('length') ?? 20));
    };
    if (kind === 'sql') {
      const rows = this.queries.map(row =>
        searchParams.has('details') ? { ...row, nodes: [] } : row
      );
      return id ? (rows.find((row: Row) => row.id === Number(id)) ?? null) : page(rows);
    }
    if (kind === 'jobs') {
      return id ? (this.jobs.find(job => job.jobId === Number(id)) ?? null) : filtered(this.jobs);
    }
    if (!attempt) {
      const rows = filtered(this.stages).filter(stage => !id || stage.stageId === Number(id));
      return id && !rows.length ? null : rows;
    }
    const runTime = (task: Row) => (task.status === 'SUCCESS' ? task.duration : -1);
    const tasks = filtered(this.tasks[`${id}/${attempt}`] ?? []).sort((a, b) =>
      searchParams.has('sortBy') ? runTime(b) - runTime(a) : a.taskId - b.taskId
    );
    return page(tasks);
  }
}

export function follow(spark: ListedSpark, scope: { clientId?: string; retained?: number } = {}) {
  const application = new Application();
  const source = new ApplicationReader(spark, application, {
    clientId: scope.clientId,
    retainedJobs: () => scope.retained ?? 1000
  });
  const poll = async (thorough = false) => {
    do {
      await source.read(thorough ? 'run-ended' : 'kernel-changed');
    } while (source.isBehind);
    return application;
  };
  return { application, source, poll };
}
