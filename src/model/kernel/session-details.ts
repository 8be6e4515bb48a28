/** What only a running session can tell, and only when it is asked. */

export interface IThread {
  name: string;
  state: string;
  /** The innermost first. */
  frames: string[];
}

/** The start of a file. */
export interface IFileStart {
  name: string;
  /** Of the whole file. */
  size: number;
  /** In base64. */
  content: string;
}
