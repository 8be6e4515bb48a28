/** What the inspector can do beyond showing a recording. It depends on where it is. */

import { createContext } from 'react';

import type { IFileStart, IThread } from '../../model/kernel/session-details';
import type { ISessionFacts } from '../../model/kernel/session';
import type { IFindingActions } from '../findings';

export interface ILinks {
  feedbackUrl?: string;
  azureTenantId?: string;
}

/** Each promise rejects with a `ProblemError`. */
export interface ILiveSession {
  kind: ISessionFacts['kind'];
  /** It asks the person first, and tells them if it fails. */
  kill: (what: 'stage' | 'task', id: number) => void;
  readThreads: (executorId: string) => Promise<IThread[]>;
  /** With no name, the driver's log that the kernel keeps. */
  readLog: (executorId: string, name?: string) => Promise<string[]>;
  readFirstPart: (path: string) => Promise<IFileStart>;
  /** Say which stage's tasks are wanted first. */
  showStage: (stageId: number | undefined) => void;
}

export const Links = createContext<ILinks>({});

/** Only a notebook can take a change. */
export const FindingActions = createContext<IFindingActions>({});

/** Undefined for an application that has ended. */
export const LiveSession = createContext<ILiveSession | undefined>(undefined);
