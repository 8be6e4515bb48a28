/** Slow cells as people write them, each with its cause and its remedy. docs/performance.md has the format. */

import fs from 'node:fs';
import path from 'node:path';

import { ROOT } from './processes';

export const CELLS = path.join(ROOT, 'bench/cells');
const COMMON_CELLS = path.join(CELLS, 'common');

export interface ICase {
  name: string;
  /** Whether the cell is one of those that people ask about most often. */
  isCommon: boolean;
  /** The slow cell, or the healthy one. */
  code: string;
  /** The kinds of which it should get one. None for a healthy cell. */
  kinds: string[];
  /** What that finding's message and advice must match. */
  words: RegExp;
  /** The lines that `# <-` marks as being at fault. */
  lines: number[];
  twin?: string;
  /** Advice that matches `advice`, followed word for word. */
  followed?: { advice: RegExp; code: string };
}

export function readCells(): { setUps: string[]; cases: ICase[] } {
  const files = [
    ...['setup.py', 'slow.py'].map(name => path.join(COMMON_CELLS, name)),
    ...['followed.py', 'more.py', 'neighbours.py', 'variants.py'].map(name =>
      path.join(CELLS, name)
    )
  ];
  const setUps: string[] = [];
  const cases = new Map<string, ICase>();
  for (const file of files) {
    for (const cell of fs
      .readFileSync(file, 'utf8')
      .split(/^# %% /m)
      .slice(1)) {
      const [heading = '', ...lines] = cell.split('\n');
      const [title = '', first = '', second = ''] = heading.split(' | ');
      const [role, name = ''] = title.trim().split(' ');
      const code = lines.join('\n').trim();
      const known = cases.get(name);
      if (role === 'setup') {
        setUps.push(code);
      } else if (!known) {
        const [kinds, words] = [first.split('/').filter(Boolean), new RegExp(second, 'is')];
        cases.set(name, {
          name,
          isCommon: file.startsWith(COMMON_CELLS),
          code,
          kinds,
          words,
          lines: markedLinesOf(code)
        });
      } else {
        known.twin = role === 'fixed' ? code : known.twin;
        known.followed = first
          ? { advice: new RegExp(first, 'i'), code: code || (known.twin ?? '') }
          : undefined;
      }
    }
  }
  return { setUps, cases: [...cases.values()] };
}

function markedLinesOf(code: string): number[] {
  return code.split('\n').flatMap((text, index) => (text.includes('# <-') ? index + 1 : []));
}
