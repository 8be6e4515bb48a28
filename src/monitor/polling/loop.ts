const AFTER_A_FAULT_MS = 5000;

/** Work that is done again and again, but never twice at once. */
export interface ILoop {
  /** Do the work now or, if it is under way, once more straight afterwards. */
  wake(): void;
  dispose(): void;
}

/**
 * `work` resolves to the milliseconds to wait before the next time. Infinity waits for `wake()`.
 *
 * Lumino's `Poll` does not fit: its `refresh()` starts a second tick beside one that is under way.
 */
export function createLoop(work: () => Promise<number>): ILoop {
  let timer: ReturnType<typeof setTimeout> | undefined;
  let isWorking = false;
  let isWoken = false;
  let isDisposed = false;

  const schedule = (delay: number): void => {
    clearTimeout(timer);
    if (!isDisposed && delay < Infinity) {
      timer = setTimeout(() => void tick(), delay);
    }
  };
  const tick = async (): Promise<void> => {
    isWorking = true;
    isWoken = false;
    const delay = await work().catch((error: unknown) => {
      console.error('Sparkwatch:', error);
      return AFTER_A_FAULT_MS;
    });
    isWorking = false;
    schedule(isWoken ? 0 : delay);
  };

  schedule(0);
  return {
    wake: () => {
      isWoken = true;
      if (!isWorking) {
        schedule(0);
      }
    },
    dispose: () => {
      isDisposed = true;
      clearTimeout(timer);
    }
  };
}
