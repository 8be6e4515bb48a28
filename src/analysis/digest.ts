/** A short FNV-1a hash, to tell whether two texts differ. It is not for security. */
export function digestOf(text: string): string {
  let hash = 0x811c9dc5;
  for (const character of text.trim()) {
    hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193);
  }
  return (hash >>> 0).toString(16);
}
