import type { IOrigin, IRecord } from '../records';
import type { IDestinationSettings } from '../settings';

/** An open connection. After any failure it is closed, and another is opened. */
export interface IDestination {
  /** A record with more bytes is cut. */
  mostRecordBytes: number;
  /** It resolves once the service has them all. */
  send(origin: IOrigin, records: readonly IRecord[], signal: AbortSignal): Promise<void>;
  close?(): Promise<void>;
}

/** It adds to `secrets` any that it fetches, so that no message shows them. */
export type Opener = (settings: IDestinationSettings, secrets: string[]) => Promise<IDestination>;

/** For a name in a folder or a container. */
export function safeFileName(text: string): string {
  return text.replace(/[^\w.-]|^\./g, '_');
}

export const FILE_NAMES = { Log: 'logs', EventLog: 'events', Metrics: 'metrics' };
