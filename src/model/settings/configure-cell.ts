/** What a notebook asks of its session, and what the checks say of a `%%configure` cell. */

import type { SparkSettings } from './spark-settings';

export const CONFIGURE_ORIGIN = '%%configure';

/** The settings that one origin asked for. */
export interface ISettingsLayer {
  origin: string;
  settings: SparkSettings;
}

/** What the kernel knows of where its next session will run. */
export interface INextSession {
  master?: string;
  /** Changes whenever a cell's checks might. */
  revision: string;
}

export interface IConfigureNote {
  /** An error refuses the body. */
  severity: 'error' | 'warning';
  message: string;
  /** Offsets into the cell's source. */
  from: number;
  to: number;
}

export interface IConfigureCheck {
  notes: IConfigureNote[];
  /** The cell as plain JSON, if that mends every error. */
  mended: string | null;
  settings: SparkSettings;
  /** The settings in which it differs from the running session. */
  changed: string[];
}
