/** What a host can give the inspector beyond a recording. Each of these contexts is optional. */

import { createContext } from 'react';

import type { IProfileProbe } from '../../analysis/probes';
import type { IProfileTarget } from '../../analysis/profile/profile';
import type { ISessionFacts } from '../../model/kernel/session';
import type { IFileStart, IThread } from '../../model/kernel/session-details';
import type { IFindingActions } from '../findings/findings';

export interface ILinks {
  feedbackUrl?: string;
  azureTenantId?: string;
}

/** A promise that fails rejects with a `ProblemError`. */
export interface ILiveSession {
  kind: ISessionFacts['kind'];
  /** It asks the person first, and tells them if it fails. */
  kill: (what: 'stage' | 'task', id: number) => void;
  readThreads: (executorId: string) => Promise<IThread[]>;
  /** Starts sampling at once. */
  profile: (target: IProfileTarget) => IProfileProbe;
  /** Without a name, it reads the driver's log, which the kernel keeps. */
  readLog: (executorId: string, name?: string) => Promise<string[]>;
  readFirstPart: (path: string) => Promise<IFileStart>;
  /** Tells the host which stage is on show, so that its tasks are read first. */
  showStage: (stageId: number | undefined) => void;
}

export const Links = createContext<ILinks>({});

/** Empty outside a notebook, since only a notebook has cells in which to change a setting. */
export const FindingActions = createContext<IFindingActions>({});

/** Undefined for an application that has ended. */
export const LiveSession = createContext<ILiveSession | undefined>(undefined);
