/** What a notebook asks of its session, and what the checks say of a `%%configure` cell. */

import type { SparkSettings } from './spark-settings';

export const CONFIGURE_ORIGIN = '%%configure';

/** The settings that one origin, such as `%%configure` or `spark-defaults.conf`, asked for. */
export interface ISettingsLayer {
  origin: string;
  settings: SparkSettings;
}

/** What the kernel knows of where its next session will run. */
export interface INextSession {
  master?: string;
  /** The folder in which the kernel started. */
  folder?: string;
  /** Changes whenever checking a `%%configure` cell again might give another result. */
  revision: string;
}

export interface IConfigureNote {
  /** A cell with an error is refused. A warning does not stop it. */
  severity: 'error' | 'warning';
  message: string;
  /** Offsets into the cell's source. */
  from: number;
  to: number;
}

export interface IConfigureCheck {
  notes: IConfigureNote[];
  /** The cell rewritten as plain JSON, if that rewrite fixes every error. */
  mended: string | null;
  settings: SparkSettings;
  /** The keys whose values in the cell differ from those of the running session. */
  changed: string[];
}
