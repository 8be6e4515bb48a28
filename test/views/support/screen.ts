/**
 * jsdom lays nothing out. Here every element is large enough for a whole graph, and is off the
 * screen until a test says otherwise. Vega is therefore never loaded: browser tests draw the charts.
 */

import { act } from '@testing-library/react';

const watchers = new Set<(entries: object[]) => void>();

export function installScreen(): void {
  const large = { get: () => 4000 };
  Object.defineProperties(Element.prototype, { clientWidth: large, clientHeight: large });
  class ResizeObserver {
    constructor(readonly observe: () => void) {}
    disconnect() {}
  }
  class IntersectionObserver {
    constructor(readonly watcher: (entries: object[]) => void) {}
    observe() {
      watchers.add(this.watcher);
    }
    disconnect() {
      watchers.delete(this.watcher);
    }
  }
  Object.assign(window, { ResizeObserver, IntersectionObserver });
}

/** Scrolls all that is rendered onto the screen, or off it. */
export function setOnScreen(isIntersecting: boolean): Promise<void> {
  return act(async () => watchers.forEach(watcher => watcher([{ isIntersecting }])));
}
