/** Text laid out for a person at a terminal. */

import { printable } from './terminal';

const WIDTH = 96;

/** A heading, followed by sections with indented lines. A section without lines is left out. */
export function layOutSections(
  heading: string,
  sections: [title: string, lines: string[]][]
): string {
  const lines = sections.flatMap(([title, body]) =>
    body.length ? ['', title, ...body.map(line => `  ${line}`)] : []
  );
  return `${[heading, ...lines].map(printable).join('\n')}\n`;
}

/** Wraps text to the terminal's width, and indents the lines after the first. */
export function wrap(words: string, firstIndent = ''): string[] {
  const lines = words.match(new RegExp(`\\S.{0,${WIDTH - 5}}(?=\\s|$)|\\S+`, 'g')) ?? [];
  return lines.map((line, place) => (place ? '  ' : firstIndent) + line);
}
