/** The summaries that are saved in a notebook file, as `sparkwatch report` and `compare` read them. */

import { type ISource, labelInFile } from '../../model/kernel/code';
import { InputError } from '../../model/recording/reading';
import { asList, asNumber, asObject, asObjects, asText, type Json } from '../../model/values/json';
import type { FindingKind } from '../findings/kinds';
import { cellWithId } from '../lines/cell-id';
import { type ISavedRun, readSavedRun, RUN_MIME_TYPE } from '../saved-runs/saved-run';

export interface ICodeCell {
  /** Empty in a notebook that is older than nbformat 4.5. */
  id: string;
  /** Among all cells, from 1. */
  position: number;
  executionCount?: number;
  source: string;
  /** Undefined for a cell without Spark work. */
  run?: ISavedRun;
}

export type SparkCell = ICodeCell & { run: ISavedRun };

export interface ISavedNotebook {
  name: string;
  cells: ICodeCell[];
  /** Why a cell's summary is missing or incomplete. */
  problems: string[];
}

/** Fails with an `InputError` unless there is a summary, so that a check cannot pass on nothing. */
export function readNotebook(name: string, content: unknown): ISavedNotebook {
  const { cells: listed, worksheets } = asObject(content);
  if (!Array.isArray(listed)) {
    throw new InputError(
      worksheets
        ? `${name} is in the format of IPython 2. Run it again, which saves it in today's format.`
        : `${name} is JSON, but not a notebook: it has no cells.`
    );
  }
  const read = asList(listed).flatMap((cell, index) =>
    asObject(cell).cell_type === 'code' ? readCell(asObject(cell), index + 1) : []
  );
  const cells = read.map(each => each.cell);
  const problems = read.flatMap(({ cell, fault }) =>
    fault ? `${labelOfCell(cell)}: ${fault}` : []
  );
  if (!cells.some(cell => cell.run)) {
    const cause =
      problems[0] ??
      'Run it with SPARKWATCH_DISPLAY=always in the environment, and save its outputs.';
    throw new InputError(`${name} has no summary of a Spark run. ${cause}`);
  }
  for (const { run } of cells) {
    const sources = [run?.failureSource, ...(run?.findings ?? []).map(each => each.source)];
    for (const source of sources.filter(each => each !== undefined)) {
      source.cellId &&= cellWithId(cells, source.cellId)?.id || source.cellId;
    }
  }
  return { name, cells, problems };
}

export function sparkCellsOf({ cells }: ISavedNotebook): SparkCell[] {
  return cells.filter((cell): cell is SparkCell => cell.run !== undefined);
}

export function kindsOf({ findings, moreKinds = [] }: ISavedRun): FindingKind[] {
  return [...findings.map(each => each.kind), ...moreKinds];
}

/** As JupyterLab's monitor names a cell. */
export function labelOfCell({ executionCount, position }: Omit<ICodeCell, 'source'>): string {
  return executionCount ? `Cell [${executionCount}]` : `Cell no. ${position}`;
}

/** Such as "cell [3], line 4" or "etl.py line 12". */
export function labelOfLine({ cells }: ISavedNotebook, source: ISource): string {
  const cell = source.cellId ? cellWithId(cells, source.cellId) : undefined;
  return cell ? `${labelOfCell(cell).toLowerCase()}, line ${source.line}` : labelInFile(source);
}

function readCell(json: Json, position: number): { cell: ICodeCell; fault?: string } {
  const cell = {
    id: asText(json.id) ?? '',
    position,
    executionCount: asNumber(json.execution_count),
    source: joined(json.source)
  };
  const outputs = asObjects(json.outputs);
  const saved = outputs.map(each => asObject(each.data)[RUN_MIME_TYPE]).findLast(Boolean);
  if (saved) {
    const run = readSavedRun(saved);
    return 'fault' in run
      ? { cell, fault: run.fault }
      : { cell: { ...cell, run }, fault: run.problem };
  }
  const isUnfinished = outputs.some(
    ({ metadata, data }) => asObject(metadata).sparkwatch && joined(asObject(data)['text/plain'])
  );
  return {
    cell,
    fault: isUnfinished ? 'Its run was not followed to its end, and has no summary.' : undefined
  };
}

/** A notebook holds a text either whole or as a list of its lines. */
function joined(text: unknown): string {
  return asText(text) ?? asList(text).map(asText).join('');
}
