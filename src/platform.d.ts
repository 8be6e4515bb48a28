/**
 * All that the core takes from its platform, beyond JavaScript itself. Browsers, workers and Node
 * have these. Only tsconfig.core.json needs this file, since it knows none of those platforms.
 */

declare class TextDecoder {
  constructor(encoding?: string, options?: { fatal: boolean });
  decode(bytes: Uint8Array, options?: { stream: boolean }): string;
}

declare class TextEncoder {
  encode(text: string): Uint8Array;
}

declare function setTimeout(callback: () => void, ms: number): unknown;
declare function clearTimeout(timer: unknown): void;
declare function queueMicrotask(callback: () => void): void;
declare const performance: { now(): number };
declare const console: { error(...values: unknown[]): void };
