/** The Livy, Ambari and History servers that the user has configured, and their sessions. */

import type { SparkSettings } from './settings/spark-settings';

export interface IEndpoint {
  id: string;
  name: string;
  /** The address, without any user or password. */
  url: string;
  type: 'livy' | 'ambari' | 'history';
  auth: string;
  /** Where the endpoint was configured. */
  source: string;
}

/** A session that one of this server's kernels holds. */
export interface IKernelSession {
  id: string;
  kernelId: string;
  notebook?: string;
  state: string;
  name?: string;
  appId?: string;
  user?: string;
  endpointId?: string;
  livyId?: string;
}

/** A session as Livy lists it. */
export interface ILivySession {
  id: string;
  state: string;
  name?: string;
  appId?: string;
  user?: string;
  /** One of this user's kernels started the session, and that kernel has ended. */
  isAbandoned: boolean;
  hasEnded: boolean;
}

export interface ILivySessionList {
  /** Oldest first. */
  sessions: ILivySession[];
  /** Whether the endpoint has older sessions, which were not read. */
  isCut: boolean;
}

export interface IEndpointOverview {
  endpoints: IEndpoint[];
  sessions: IKernelSession[];
  /** Why some of the configured endpoints could not be read. */
  problems: string[];
}

export interface IConnectionCheck {
  dialect: string;
  version?: string;
}

/** A cluster's Spark defaults, as Ambari has kept them. */
export interface IClusterDefaults {
  /** Ambari's name for the configuration, such as `spark2-defaults`. */
  type: string;
  /** Newest first. */
  versions: IDefaultsVersion[];
}

export interface IDefaultsVersion {
  version: number;
  user: string | null;
  time: number | null;
  note: string;
  current: boolean;
  /** A group other than `Default` holds overrides for some hosts. */
  group: string;
  settings: SparkSettings;
}
