import { asObject, type Json } from '../model/values/json';

/** Undefined for text that is not JSON. JSON other than an object gives an empty object. */
export function parseJsonObject(text: string): Json | undefined {
  try {
    return asObject(JSON.parse(text));
  } catch {
    return undefined;
  }
}
