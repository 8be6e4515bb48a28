import type { Application } from '../../model/application/application';
import type { IJob, IStage } from '../../model/application/records';
import type { StageAttempt } from '../../model/application/stage-attempt';
import type { ISparkApi } from './api';
import { readList, readStage } from './replies';

/** With more stages than this to catch up on, one list is cheaper than a request for each. */
const MAX_SINGLE_READS = 60;

/** Keeps the known jobs' stages up to date. An ended stage is read again only after a failure. */
export class StageReader {
  constructor(
    private readonly _api: ISparkApi,
    private readonly _application: Application,
    private readonly _onRead: (attempt: StageAttempt) => void
  ) {}

  async fetchActive(): Promise<IStage[]> {
    const stages = readList(await this._api.get('stages?status=active'), readStage);
    return stages.filter(stage => stage.status === 'ACTIVE');
  }

  /** Take in stages, and return those that belong to no known job. */
  put(stages: IStage[]): IStage[] {
    const isKnown = (stage: IStage): boolean =>
      this._application.jobsOfStage(stage.stageId).length > 0;
    stages.filter(isKnown).forEach(stage => this._onRead(this._application.putStage(stage)));
    return stages.filter(stage => !isKnown(stage));
  }

  /** Read the stages that the list of active stages lacks: those that wait, and those that ended. */
  async catchUp(active: IStage[]): Promise<void> {
    const application = this._application;
    const isActive = new Set(active.map(stage => `${stage.stageId}.${stage.attemptId}`));
    const wanted = new Set(
      application.activeStages
        .filter(({ record }) => !isActive.has(`${record.stageId}.${record.attemptId}`))
        .map(({ record }) => record.stageId)
    );
    const changed = this._changedJobs();
    for (const job of changed) {
      job.stageIds.filter(id => this._mayHaveChanged(id, job)).forEach(id => wanted.add(id));
    }
    const paths =
      wanted.size > MAX_SINGLE_READS ? ['stages'] : [...wanted].map(id => `stages/${id}`);
    const bodies = await Promise.all(paths.map(path => this._api.get(`${path}?details=false`)));
    const stages = bodies.flatMap(body => readList(body, readStage));
    this.put(stages.sort((a, b) => a.stageId - b.stageId));
    const found = new Set(stages.map(stage => stage.stageId));
    for (const { record } of application.activeStages) {
      if (wanted.has(record.stageId) && !found.has(record.stageId)) {
        this._closeEvicted(record);
      }
    }
    for (const job of changed) {
      this._stagesSeen.set(job.jobId, milestone(job));
      if (job.status !== 'RUNNING') {
        this._open.delete(job.jobId);
      }
    }
  }

  private _changedJobs(): IJob[] {
    const { jobs } = this._application;
    if (jobs.size > this._jobCount) {
      [...jobs.keys()].slice(this._jobCount).forEach(jobId => this._open.add(jobId));
      this._jobCount = jobs.size;
    }
    return [...this._open]
      .flatMap(jobId => jobs.get(jobId) ?? [])
      .filter(job => this._stagesSeen.get(job.jobId) !== milestone(job));
  }

  private _mayHaveChanged(stageId: number, job: IJob): boolean {
    const status = this._application.attempts(stageId).at(-1)?.record.status;
    if (status === 'ACTIVE') {
      return job.status !== 'RUNNING';
    }
    // A fetch failure sends a job back to stages that had ended.
    return status === undefined || status === 'PENDING' || job.numFailedStages > 0;
  }

  /** Spark evicts only stages that have ended. Whether this stage failed is taken from its jobs. */
  private _closeEvicted(record: IStage): void {
    const application = this._application;
    const hasFailed = application
      .jobsOfStage(record.stageId)
      .every(jobId => application.jobs.get(jobId)?.status === 'FAILED');
    application.putStage({
      ...record,
      status: hasFailed ? 'FAILED' : 'COMPLETE',
      numActiveTasks: 0,
      completionTime: this._api.now()
    });
  }

  /** The jobs whose stages may still change. */
  private readonly _open = new Set<number>();
  private readonly _stagesSeen = new Map<number, string>();
  private _jobCount = 0;
}

/** Changes whenever one of a job's stages ends, or the job does. */
function milestone(job: IJob): string {
  return `${job.status} ${job.numCompletedStages} ${job.numFailedStages}`;
}
