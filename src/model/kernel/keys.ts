/** What "Show keys" asks the kernel, and what it answers. */

export interface IKeySide {
  /** 0 for the left side of a join, or for the only input. 1 for the right side. */
  position: number;
  /** The key's expressions as the plan prints them, such as `customer_id#12L`. */
  keys: string[];
  /** The variable that held this input, if one did. */
  variable?: string;
  /** Where this input is stored, if it is read as it is: a table, or a format and a path. */
  table?: string;
  format?: string;
  path?: string;
}

export interface IKeyQuestion {
  runId: string;
  /** The number of the action in the run's code. */
  action: number;
  operator: 'join' | 'aggregate' | 'window' | 'other';
  /** How many joins lie before the operator. It tells apart two operators with the same key. */
  earlierJoins: number;
  /** The first side is sampled. With a second, a key weighs what joining the two makes of it. */
  sides: IKeySide[];
  keepsNulls: boolean;
  /** The share of the first side's rows to sample. */
  fraction: number;
}

/** These are the user's data. They are shown as text, and never saved. */
export interface IKeyCounts {
  /** The type of each of the key's columns, such as `long`. */
  types: string[];
  /** The weight of all keys in the sample. */
  total: number;
  /** The heaviest first. */
  keys: {
    values: (string | null)[];
    /** Whether a value was too long, and is not whole. */
    isCut: boolean;
    weight: number;
    /** How many rows the second side has with this key. */
    otherRows: number;
  }[];
}
