import type { IOrigin, IRecord } from '../records';
import type { IDestinationSettings } from '../settings';

/** An open connection. After any failure it is closed, and another is opened. */
export interface IDestination {
  /** A record that is larger than this is truncated. */
  maxRecordBytes: number;
  /** Resolves once the service has all of the records. */
  send(origin: IOrigin, records: readonly IRecord[], signal: AbortSignal): Promise<void>;
  close?(): Promise<void>;
}

/**
 * Opens a destination. It adds every secret that it fetches to `secrets`, so that error messages
 * can mask them.
 */
export type Opener = (settings: IDestinationSettings, secrets: string[]) => Promise<IDestination>;

/** Makes a text safe to use as a name in a folder or a container. */
export function safeFileName(text: string): string {
  return text.replace(/[^\w.-]|^\./g, '_');
}

export const FILE_NAMES = { Log: 'logs', EventLog: 'events', Metrics: 'metrics' };
