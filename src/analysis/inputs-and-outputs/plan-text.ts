/**
 * Parses a query's plan in the form that Spark prints from 3.1 on: trees of operators, followed by
 * a numbered block of fields for each operator.
 */

export interface IOperatorBlock {
  name: string;
  /** Such as `Location` and `Arguments`. */
  fields: Map<string, string>;
}

interface ITreeLine {
  id: number;
  depth: number;
}

const TREE_LINE = /^([ :+-]*)(?:\* )?(?:(== .* ==)|.* \((\d+)\)(?:, Statistics\(.*)?)$/;
const HEADING = /^\((\d+)\) (.*?)(?: \[codegen id : \d+\])?$/;
const SUBQUERY = /^Subquery:\d+ Hosting operator id = (\d+)/;

/**
 * The operators, parents first, which is the order of the nodes in the query's graph. Empty for a
 * plan in any other form.
 */
export function operatorBlocksOf(planDescription: string): IOperatorBlock[] {
  const blocks = new Map<number, IOperatorBlock>();
  const tree: ITreeLine[] = [];
  for (const paragraph of planDescription.split(/\n{2,}/)) {
    const [first = '', ...rest] = paragraph.split('\n');
    const heading = HEADING.exec(first);
    const host = SUBQUERY.exec(first);
    if (heading) {
      const fields = rest.map(line => /^([\w ]+?)(?: \[\d+\])?: (.*)$/.exec(line) ?? []);
      blocks.set(Number(heading[1]), {
        name: heading[2]?.trim() ?? '',
        fields: new Map(fields.map(([, key = '', value = '']) => [key.trim(), value]))
      });
    } else if (host || first === '== Physical Plan ==') {
      graft(tree, Number(host?.[1]), finalPlan(rest));
    }
  }
  return tree.flatMap(({ id }) => blocks.get(id) ?? []);
}

/** Spark prints an adaptive plan twice, final and initial. Only the final plan ran. */
function finalPlan(lines: string[]): ITreeLine[] {
  const tree: ITreeLine[] = [];
  let initialDepth = Infinity;
  for (const line of lines) {
    const [, indent = '', title, id] = TREE_LINE.exec(line) ?? [];
    if (id && indent.length < initialDepth) {
      initialDepth = Infinity;
      tree.push({ id: Number(id), depth: indent.length });
    } else if (title === '== Initial Plan ==') {
      initialDepth = Math.min(initialDepth, indent.length);
    }
  }
  return tree;
}

/**
 * Inserts a subquery's lines into the tree, after everything else below the operator that uses it.
 */
function graft(tree: ITreeLine[], hostId: number, lines: ITreeLine[]): void {
  const host = tree.findIndex(line => line.id === hostId);
  const depth = tree[host]?.depth ?? -1;
  const next = tree.findIndex((line, place) => place > host && line.depth <= depth);
  const after = tree.splice(next < 0 ? tree.length : next);
  lines.forEach(line => tree.push({ ...line, depth: line.depth + depth + 1 }));
  after.forEach(line => tree.push(line));
}
