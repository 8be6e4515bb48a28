/** Reads the gateway's lists of sessions into the model. */

import type {
  IEndpoint,
  ILivySession,
  ILivySessionList,
  IEndpointOverview
} from '../model/endpoint';

interface ISessionRow {
  id: string;
  state: string;
  name: string | null;
  app_id: string | null;
  user: string | null;
}

/** The sessions of all the server's kernels, and the configured endpoints. */
export interface IOverviewReply {
  endpoints: IEndpoint[];
  sessions: (ISessionRow & {
    kernel: string;
    notebook: string | null;
    endpoint: string | null;
    livy_id: string | null;
  })[];
  problems: string[];
}

/** The sessions that one Livy endpoint lists. */
export interface IEndpointSessionsReply {
  sessions: (ISessionRow & { abandoned: boolean; ended?: boolean })[];
  is_cut?: boolean;
}

export function readOverview({ endpoints, sessions, problems }: IOverviewReply): IEndpointOverview {
  const ofKernels = sessions.map(row => ({
    ...readRow(row),
    kernelId: row.kernel,
    notebook: row.notebook ?? undefined,
    endpointId: row.endpoint ?? undefined,
    livyId: row.livy_id ?? undefined
  }));
  return { endpoints, sessions: ofKernels, problems };
}

export function readEndpointSessions(reply: IEndpointSessionsReply): ILivySessionList {
  const sessions = reply.sessions.map(row => ({
    ...readRow(row),
    isAbandoned: row.abandoned,
    hasEnded: row.ended ?? false
  }));
  return { sessions, isCut: reply.is_cut ?? false };
}

function readRow(row: ISessionRow): Omit<ILivySession, 'isAbandoned' | 'hasEnded'> {
  return {
    id: row.id,
    state: row.state,
    name: row.name ?? undefined,
    appId: row.app_id ?? undefined,
    user: row.user ?? undefined
  };
}
