/** The inspectors that are open in this page, so that one can be compared with another. */

import { useEffect, useSyncExternalStore } from 'react';

import type { IComparedApplication } from '../../analysis/compare';

let open: ReadonlyMap<string, IComparedApplication> = new Map();
const listeners = new Set<() => void>();

function publish(id: string, compared?: IComparedApplication): void {
  const next = new Map(open);
  if (compared) {
    next.set(id, compared);
  } else {
    next.delete(id);
  }
  open = next;
  listeners.forEach(listener => listener());
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Lets the other inspectors compare themselves with this one, for as long as it is mounted. */
export function useOfferForComparison(id: string, { scope, summary }: IComparedApplication): void {
  useEffect(() => publish(id, { scope, summary }), [id, scope, summary]);
  useEffect(() => () => publish(id), [id]);
}

export function useOpenInspectors(): ReadonlyMap<string, IComparedApplication> {
  return useSyncExternalStore(subscribe, () => open);
}
