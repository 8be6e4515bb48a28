/** What the kernel knows of the user's code: lines and names, and none of its text. */

/** A line of a cell or of a file. Lines count from 1. */
export interface ISource {
  line: number;
  cellId?: string;
  file?: string;
}

export interface ICodePlace extends ISource {
  /** For a cell, `lineNow` finds the line by this after an edit. */
  signature?: string;
  /** For a line in a function, the line of the cell that led to it. */
  caller?: ICodePlace;
}

/** A call that made a DataFrame or an RDD, or ran one. All turns of a loop are one step. */
export interface IStep {
  place: ICodePlace;
  /** Such as `join`, `read.parquet`, `write.csv` or `rdd.map`. */
  method: string;
  /** The names in its arguments, in lower case. */
  words: ReadonlySet<string>;
  /** Whether `words` lacks some, as it does for the columns of a short run. */
  lacksWords: boolean;
  /** The steps that it builds on. In a loop they lead back to the step itself. */
  parents: IStep[];
  /** The variable that holds its DataFrame, or an empty text. A join adds its other side and its result. */
  variables: readonly string[];
}

/** Its times are on the kernel's clock. */
export interface IRunCode {
  /** By the number that a job's tag or a period gives. */
  actions: readonly (IStep | undefined)[];
  /** When a thread was in each action. Those of threads overlap. Only classic PySpark has any. */
  periods: readonly { from: number; to: number; action: number }[];
}

/** A stretch of time in which a cell's thread was at one line. */
export interface ILineSpan {
  from: number;
  to: number;
  place: ICodePlace | undefined;
}

export function sourceOf({ line, cellId, file }: ISource): ISource {
  return cellId ? { cellId, line } : { file, line };
}

/** Equal for two places on the same line. */
export function lineKeyOf({ line, cellId, file }: ISource): string {
  return `${cellId ?? file} ${line}`;
}

/** These steps and all that they build on, the nearest first. */
export function lineageOf(steps: readonly IStep[]): IStep[] {
  const found = new Set(steps);
  found.forEach(step => step.parents.forEach(parent => found.add(parent)));
  return [...found];
}

/** Such as "etl.py line 12". */
export function labelInFile({ line, file }: ISource): string {
  return `${file?.split(/[\\/]/).at(-1) ?? ''} line ${line}`.trim();
}
