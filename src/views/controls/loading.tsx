import React, { createContext, useContext, useEffect, useRef, useState } from 'react';

import { type IProblem, problemOf } from '../../model/problems';
import { ProblemNote } from './note';

/** Nothing is loaded for a panel that nobody can see. */
export const IsVisible = createContext(true);

export interface ILoaded<T> {
  /** The last value that was loaded. It is kept when a later attempt fails. */
  value?: T;
  problem?: IProblem;
  reload: () => void;
}

/**
 * Calls `load` at once, and again whenever `subject` changes. With `pauseMs`, it also calls `load`
 * again that long after each answer. A value that was loaded for another subject is never returned.
 */
export function useLoaded<T>(
  load: () => Promise<T>,
  subject: string,
  pauseMs?: number | ((value: T | undefined) => number)
): ILoaded<T> {
  const [state, setState] = useState<{ subject?: string; value?: T; problem?: IProblem }>({});
  const [attempt, setAttempt] = useState(0);
  const isVisible = useContext(IsVisible);
  const latest = useRef({ load, pauseMs });
  latest.current = { load, pauseMs };
  const isRepeated = pauseMs !== undefined;
  useEffect(() => {
    let isWanted = isVisible;
    let timer: number | undefined;
    const settle = (result: { value: T } | { problem: IProblem }): void => {
      if (isWanted) {
        const value = 'value' in result ? result.value : undefined;
        setState(known => {
          const kept = known.subject === subject ? known.value : undefined;
          const isSame = value !== undefined && value === kept && !known.problem;
          return isSame ? known : { subject, value: kept, ...result };
        });
        const pause = latest.current.pauseMs;
        timer = pause && window.setTimeout(run, typeof pause === 'number' ? pause : pause(value));
      }
    };
    const run = (): void => {
      latest.current.load().then(
        value => settle({ value }),
        (error: unknown) => settle({ problem: problemOf(error) })
      );
    };
    if (isWanted) {
      run();
    }
    return () => {
      isWanted = false;
      window.clearTimeout(timer);
    };
  }, [subject, attempt, isRepeated, isVisible]);
  return {
    ...(state.subject === subject ? state : {}),
    reload: () => setAttempt(count => count + 1)
  };
}

/** Says "Loading…" until the first value has come, or why the last attempt failed. */
export function LoadingNote({ of }: { of: ILoaded<unknown> }): React.JSX.Element | null {
  if (of.problem) {
    return <ProblemNote problem={of.problem} />;
  }
  return of.value === undefined ? <p className="jp-Sparkwatch-quiet">Loading…</p> : null;
}
