/**
 * Reads JSON of any shape without failing. A value that is missing, or of the wrong type, reads as
 * empty or undefined.
 */

export type Json = Partial<Record<string, unknown>>;

export function asObject(value: unknown): Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : {};
}

export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

export function asObjects(value: unknown): Json[] {
  return asList(value).map(asObject);
}

export function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export function asNumber(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}

export function valueAt(value: unknown, path: readonly string[]): unknown {
  return path.reduce((inner, key) => asObject(inner)[key], value);
}

export function putAt(json: Json, path: readonly string[], value: unknown): void {
  const parent = path.slice(0, -1).reduce((inner, key) => (inner[key] ??= {}) as Json, json);
  parent[path.at(-1) ?? ''] = value;
}

/** Adds up the named fields of one of Spark's rows. A missing field counts as zero. */
export function sumOfFields(row: Json, ...names: string[]): number {
  return names.reduce((total, name) => total + (asNumber(row[name]) ?? 0), 0);
}
