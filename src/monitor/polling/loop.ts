import type { ILoop } from '../../gateway/kernel-gateway';

const AFTER_A_FAULT_MS = 5000;

/** Not Lumino's `Poll`: its `refresh()` starts a second tick beside one that is under way. */
export function createLoop(work: () => Promise<number>): ILoop {
  let timer: number | undefined;
  let isWorking = false;
  let isWoken = false;
  let isDisposed = false;

  const schedule = (delay: number): void => {
    window.clearTimeout(timer);
    if (!isDisposed && delay < Infinity) {
      timer = window.setTimeout(() => void tick(), delay);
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
      window.clearTimeout(timer);
    }
  };
}
