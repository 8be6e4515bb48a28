/** @typedef {{ from: string, to: string }} Import The paths of two files. */

/**
 * Finds circles among the entries of one folder, where a subfolder counts with all that is in it.
 * For example, a/x/one.ts → b/y/two.ts and b/z/three.ts → a/four.ts are a circle of a/ and b/.
 * dependency-cruiser's own rule for folders misses that circle, as it compares innermost folders.
 * @param {Import[]} imports
 * @returns {Import[][]} Each circle as one import for each of its steps.
 */
export function circlesAmongSiblings(imports) {
  /** @type {Map<string, Map<string, Import>>} For each entry, the siblings that it imports. */
  const graph = new Map();
  for (const each of imports) {
    const [from, to] = [each.from.split('/'), each.to.split('/')];
    const depth = from.findIndex((name, index) => name !== to[index]) + 1;
    const [entry, sibling] = [from.slice(0, depth).join('/'), to.slice(0, depth).join('/')];
    if (depth > 1) {
      graph.set(entry, (graph.get(entry) ?? new Map()).set(sibling, each));
    }
  }

  /** @type {Import[][]} */
  const circles = [];
  const done = new Set();
  /**
   * @param {string} entry
   * @param {{ entry: string, through: Import }[]} trail The steps that have led to the entry.
   */
  const visit = (entry, trail) => {
    const start = trail.findIndex(step => step.entry === entry);
    if (start >= 0) {
      circles.push(trail.slice(start).map(step => step.through));
    } else if (!done.has(entry)) {
      graph.get(entry)?.forEach((through, next) => visit(next, [...trail, { entry, through }]));
      done.add(entry);
    }
  };
  graph.forEach((_, entry) => visit(entry, []));
  return circles;
}
