/** @jest-environment node */

import fs from 'node:fs';
import path from 'node:path';

import { ROOT } from '../support/processes';

const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const found = (text: string, pattern: RegExp) => [...new Set(text.match(pattern))].sort();

function filesIn(folder: string): string[] {
  const names = fs.readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' });
  return names.filter(name => /\.(tsx?|css)$/.test(name)).map(name => path.join(folder, name));
}

/** Each match in the views' code and styles, after the name of its file. */
function inViews(pattern: RegExp): string[] {
  return VIEWS.flatMap(file => found(read(file), pattern).map(match => `${file}: ${match}`));
}

const VIEWS = [...filesIn('src/views'), ...filesIn('style/views')];
const LISTED = found(read('style/views/README.md'), /(?<=^\| `)--[\w-]+/gm);

test("the views use none of JupyterLab's packages, variables or classes", () => {
  expect(inViews(/@(jupyterlab|lumino)\/[\w-]+/g)).toEqual([]);
  expect(inViews(/\b(jp|lm)-(?!Sparkwatch-|mod-nested\b)[\w-]+/g)).toEqual([]);
});

test('the list of variables has exactly those that the views use', () => {
  expect(found(VIEWS.map(read).join('\n'), /(?<=var\(\s*)--[\w-]+/g)).toEqual(LISTED);
});

test.each(filesIn('style/hosts'))('%s gives a value to every variable of the theme', file => {
  expect(found(read(file), /--sw-[\w-]+(?=: *[^;\s])/g)).toEqual(
    LISTED.filter(name => name.startsWith('--sw-'))
  );
});
