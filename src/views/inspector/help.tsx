/** A tab's help is its section of the manual, which is bundled so that it needs no network. */

import React from 'react';

import manual from '../../../docs/inspector.md';
import type { TabName } from '../../analysis/inspection/place';

function paragraphsOf(tab: TabName): string[] {
  const section = manual.split(/^#+ /m).find(each => each.startsWith(`${tab}\n`)) ?? '';
  return section
    .split(/\n\n|\n(?=- )/)
    .slice(1)
    .map(text => text.replace(/\[([^\]]*)\]\([^)]*\)/g, '$1').replace(/\s+/g, ' '))
    .filter(text => text.trim());
}

export function helpTip(tab: TabName): string {
  return paragraphsOf(tab)[0]?.replace(/`|\*\*/g, '') ?? '';
}

export function Help({ tab }: { tab: TabName }): React.JSX.Element {
  const styled = (part: string, index: number): React.ReactNode =>
    index % 2 === 0 ? (
      part
    ) : part.startsWith('`') ? (
      <code key={index}>{part.slice(1, -1)}</code>
    ) : (
      <strong key={index}>{part.slice(2, -2)}</strong>
    );
  return (
    <div className="jp-Sparkwatch-help" role="note" aria-label={`The manual on ${tab}`}>
      {paragraphsOf(tab).map(text => (
        <p key={text}>
          {text
            .replace(/^- /, '• ')
            .split(/(`[^`]*`|\*\*[^*]*\*\*)/)
            .map(styled)}
        </p>
      ))}
    </div>
  );
}
