import { job } from '../support/spark-rows';
import { pass, StandInCell, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

function notebook() {
  const watched = watch();
  const { monitor, host, spark, run } = watched;
  const start = Date.now();
  /** Run cell `a` for some time, with one job. */
  const execute = async (ms: number, isFromHere = true) => {
    const jobId = spark.jobs.length;
    const fields = { id: `run-${jobId}`, tag: `sparkwatch-run-${jobId}` };
    const from = Date.now() - start;
    if (isFromHere) {
      monitor.resetCell('a');
    }
    spark.jobs.unshift(job(jobId, 'RUNNING', { jobTags: [fields.tag] }));
    run('a', from, undefined, fields);
    await pass(ms);
    spark.jobs[0].status = 'SUCCEEDED';
    run('a', from, from + ms, fields);
    await pass(2000);
  };
  return { ...watched, cell: host.notebook.cells[0], execute };
}

describe('saving runs in the notebook', () => {
  it("saves the summary as an output, and the run's time in the metadata", async () => {
    const { cell, execute } = notebook();
    await execute(4000);
    expect(cell.savedSummary).toMatchObject({ format: 1, state: 'succeeded', ms: 4000, jobs: 1 });
    expect(Object.keys(cell.output!)).toEqual(expect.arrayContaining(['text/html', 'text/plain']));
    expect(cell.metadata).toMatchObject({ sparkwatch: { format: 1, runs: [{ ms: 4000 }] } });
  });

  it('says how a run differs from the one before, and that the code changed', async () => {
    const { monitor, cell, execute } = notebook();
    await execute(12_000);
    expect(monitor.history.changeOf(monitor.runOf('a')!)).toBeUndefined();
    cell.source = 'faster()';
    await execute(4000);
    const change = monitor.history.changeOf(monitor.runOf('a')!);
    expect(change).toMatch(/12 s.*4(\.0)? s.*; the code changed$/);
    expect(cell.savedSummary).toMatchObject({ change });
  });

  it("waits for the kernel's own outputs", async () => {
    const { cell, execute } = notebook();
    cell.setRunning(true);
    await execute(1000);
    expect(cell.output).toBeUndefined();
    cell.setRunning(false);
    await pass(0);
    expect(cell.savedSummary).toMatchObject({ state: 'succeeded' });
  });

  it('leaves a run alone that another tab began', async () => {
    const { monitor, cell, execute } = notebook();
    await pass(1000);
    await execute(1000, false);
    expect(monitor.runOf('a')?.state).toBe('succeeded');
    expect([cell.output, cell.metadata]).toEqual([undefined, {}]);
  });

  it('on opening, saves the run that is going and not the one that had ended', async () => {
    const { host, spark, run } = watch();
    spark.jobs = [
      job(1, 'RUNNING', { jobTags: ['sparkwatch-b'] }),
      job(0, 'SUCCEEDED', { jobTags: ['sparkwatch-a'] })
    ];
    run('a', -9000, -8000);
    run('b', -5000);
    await pass(1000);
    spark.jobs[0].status = 'SUCCEEDED';
    run('b', -5000, 1000);
    await pass(2000);
    expect(host.notebook.cells.map(cell => cell.savedSummary?.ms)).toEqual([undefined, 6000]);
  });

  it('with saveSummaries off, compares runs and leaves the notebook as it is', async () => {
    const { monitor, host, cell, execute } = notebook();
    host.set({ saveSummaries: false });
    await execute(12_000);
    await execute(4000);
    expect(monitor.history.cells).toMatchObject([{ runs: [{ ms: 12_000 }, { ms: 4000 }] }]);
    expect([cell.output, cell.metadata]).toEqual([undefined, {}]);
  });

  it("keeps a cell's muted findings through its next run", async () => {
    const { monitor, execute } = notebook();
    monitor.history.setMuted('a', ['row-explosion']);
    await execute(1000);
    expect(['a', 'b'].map(id => monitor.history.mutedIn(id))).toEqual([['row-explosion'], []]);
  });

  it('leaves the metadata of a later release as it is', async () => {
    const { monitor, cell, execute } = notebook();
    cell.metadata.sparkwatch = { format: 2, other: true };
    monitor.history.setMuted('a', ['spill']);
    await execute(1000);
    expect(cell.metadata).toEqual({ sparkwatch: { format: 2, other: true } });
  });

  it('names a cell by its execution count, or else by its position', () => {
    const { monitor, host, cell } = notebook();
    cell.executionCount = 7;
    host.notebook.cells.unshift(new StandInCell('title', '# Title', false));
    expect(['a', 'b', 'gone'].map(id => monitor.history.labelOf(id))).toEqual([
      'Cell [7]',
      'Cell no. 3',
      'A cell'
    ]);
  });
});
