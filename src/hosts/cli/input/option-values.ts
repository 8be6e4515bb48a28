import { InvalidArgumentError } from 'commander';

/** Makes a reader for an option that lists names with commas, and may be repeated. */
export function readNames(
  known: readonly string[],
  noun: string
): (list: string, earlier?: string[]) => string[] {
  return (list, earlier = []) => {
    const names = list
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean);
    if (names.length === 0 || names.some(name => !known.includes(name))) {
      throw new InvalidArgumentError(`The ${noun} are ${known.join(', ')}.`);
    }
    return [...earlier, ...names];
  };
}
