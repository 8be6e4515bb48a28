/** Details that the inspector fetches on request, and that only a running session can give. */

export interface IThread {
  name: string;
  state: string;
  /** The stack, innermost frame first. */
  frames: string[];
}

export interface IFileStart {
  name: string;
  /** The size of the whole file, in bytes. */
  size: number;
  /** The first bytes of the file, in base64. */
  content: string;
}
