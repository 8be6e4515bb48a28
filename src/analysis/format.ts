/** How figures are written, in findings and views alike. */

import { withThousandsCommas } from '../model/values/digits';

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB', 'PB'];

/** Decimal: 1 MB is 1,000,000 bytes. */
export function formatBytes(bytes: number): string {
  let value = bytes;
  let unit = 0;
  while (value >= 999.5 && unit < UNITS.length - 1) {
    value /= 1000;
    unit++;
  }
  return `${rounded(value)} ${UNITS[unit] ?? ''}`;
}

/** `320 ms`, `1.4 s`, `24 s`, `3 min 5 s`, `2 h 10 min`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) {
    return `${Math.max(Math.round(ms), 0)} ms`;
  }
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) {
    return `${rounded(ms / 1000)} s`;
  }
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${seconds % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * A duration without tenths of a second, so that a figure which is still growing does not flicker.
 */
export function wholeSeconds(ms: number): string {
  return formatDuration(ms < 1000 ? ms : Math.round(ms / 1000) * 1000);
}

/** `0:42`, `1:02:03`. */
export function formatClock(ms: number): string {
  const seconds = Math.max(Math.floor(ms / 1000), 0);
  const minutes = Math.floor(seconds / 60);
  const pad = (value: number): string => String(value % 60).padStart(2, '0');
  return minutes < 60
    ? `${minutes}:${pad(seconds)}`
    : `${Math.floor(minutes / 60)}:${pad(minutes)}:${pad(seconds)}`;
}

export function formatShare(share: number): string {
  return `${Math.round(share * 100)}%`;
}

/**
 * A number with commas. `Intl.NumberFormat` would add 20 ms and some megabytes to each start of the
 * command.
 */
export function formatCount(count: number): string {
  const [whole = '', ...fraction] = String(Number(count.toFixed(3))).split('.');
  return [withThousandsCommas(whole), ...fraction].join('.');
}

/** `4,200`, `6 million`, `1.4 billion`. */
export function formatRows(rows: number): string {
  if (rows < 999_500) {
    return formatCount(Math.round(rows));
  }
  return rows < 999_500_000
    ? `${rounded(rows / 1e6)} million`
    : `${formatCount(rounded(rows / 1e9))} billion`;
}

/** `1 job`, `1,200 jobs`. */
export function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** Cuts a text after `longest` characters, and adds an ellipsis if it was longer. */
export function clipped(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

/** For an element's text, or for an attribute in double quotes. `$` would begin a formula in nbconvert. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"$]/g, character => `&#${character.charCodeAt(0)};`);
}

function rounded(value: number): number {
  return value < 10 ? Math.round(value * 10) / 10 : Math.round(value);
}
