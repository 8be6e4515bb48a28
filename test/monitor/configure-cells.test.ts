import { pass, StandInCell, useFakeClock, watch } from '../support/stand-in-host';

useFakeClock();

/** The stand-in check finds an error in a cell that says "wrong", and a change unless it says "same". */
async function withCells(...sources: string[]) {
  const watched = watch();
  const { host, server } = watched;
  server.replies['configure/check'] = ({ source }) => ({
    notes: source.includes('wrong') ? [{ severity: 'error' }] : [],
    changed: source.includes('same') ? [] : ['spark.executor.memory']
  });
  const { cells, contentChanged } = host.notebook;
  cells.push(...sources.map((source, index) => new StandInCell(`${index}`, source)));
  contentChanged.emit();
  await pass(1000);
  const checked = () => server.requestsTo('configure/check').map(({ body }) => body?.source);
  return { ...watched, cells, contentChanged, checked };
}

describe('%%configure cells', () => {
  it('are the code cells that begin with the magic', async () => {
    const { monitor, cells, contentChanged } = await withCells(
      '\n  %%configure -f',
      '%%configure_other',
      '# %%configure'
    );
    cells.push(new StandInCell('text', '%%configure', false));
    contentChanged.emit();
    await pass(1000);
    expect(monitor.configureCells.cells.map(cell => cell.cellId)).toEqual(['0']);
  });

  it('are checked once when typing pauses, and not when another cell is edited', async () => {
    const { cells, contentChanged, checked } = await withCells('%%configure');
    for (const cell of [cells[2], cells[0]]) {
      for (const key of ' -f') {
        cell.source += key;
        contentChanged.emit();
        await pass(100);
      }
      await pass(1000);
    }
    expect(checked()).toEqual(['%%configure', '%%configure -f']);
  });

  it('are checked again when they are run, and when the session changes', async () => {
    const { kernel, server, cells, contentChanged, checked } = await withCells('%%configure');
    cells[2].executionCount = 1;
    contentChanged.emit();
    await pass(1000);
    expect(checked()).toHaveLength(2);
    server.sessions[0].state = 'stopped';
    server.revision++;
    kernel.emit({ kind: 'busy', requestId: '1' });
    await pass(1000);
    expect(checked()).toHaveLength(3);
  });

  it.each([
    [['wrong', 'larger', 'smaller'], '1'],
    [['larger', 'same'], undefined],
    [['wrong'], undefined]
  ])('of %j, the one to apply is %s', async (bodies, cellId) => {
    const { monitor } = await withCells(...bodies.map(body => `%%configure\n${body}`));
    expect(monitor.configureCells.unapplied?.cellId).toBe(cellId);
  });

  it('are forgotten while Sparkwatch is off', async () => {
    const { monitor, host } = await withCells('%%configure');
    host.set({ enabled: false });
    await pass(1000);
    expect(monitor.configureCells.cells).toEqual([]);
  });
});
