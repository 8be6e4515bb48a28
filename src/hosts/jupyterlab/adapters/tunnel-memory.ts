/**
 * Which kernels had a tunnel, so that a reloaded page need not wait until a busy one offers it again.
 * A browser may refuse storage, and the page then does wait.
 */

const KEY = 'sparkwatch:tunnels';
const MAX_KERNELS = 20;

export function kernelsWithTunnel(): string[] {
  try {
    return localStorage.getItem(KEY)?.split(' ') ?? [];
  } catch {
    return [];
  }
}

export function rememberTunnel(kernelId: string, hasTunnel: boolean): void {
  const others = kernelsWithTunnel().filter(id => id !== kernelId);
  try {
    localStorage.setItem(
      KEY,
      (hasTunnel ? [...others, kernelId] : others).slice(-MAX_KERNELS).join(' ')
    );
  } catch {
    // See above.
  }
}
