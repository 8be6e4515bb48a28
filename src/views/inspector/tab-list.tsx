import React from 'react';

import type { TabName } from '../../analysis/inspection/place';
import { TAB_GROUPS } from './tabs';

const NAMES = Object.values(TAB_GROUPS).flat();

/** The id of a tab's element, by which its panel names it. */
export function idOfTab(inspectorId: string, tab: TabName): string {
  return `${inspectorId}${NAMES.indexOf(tab)}`;
}

/** Where the room is short, a whole group moves to the next row. */
export function TabList({
  inspectorId,
  current,
  onChoose
}: {
  inspectorId: string;
  current: TabName;
  onChoose: (tab: TabName) => void;
}): React.JSX.Element {
  const onKeyDown = ({ key, currentTarget }: React.KeyboardEvent): void => {
    const at = NAMES.indexOf(current);
    const next = { ArrowLeft: at - 1, ArrowRight: (at + 1) % NAMES.length, Home: 0, End: -1 }[key];
    if (next !== undefined) {
      const tab = [...currentTarget.querySelectorAll('button')].at(next);
      tab?.focus();
      tab?.click();
    }
  };
  return (
    <div role="tablist" aria-label="Inspector" onKeyDown={onKeyDown}>
      {Object.entries(TAB_GROUPS).map(([group, tabs]) => (
        <div key={group} role="presentation" data-group={group}>
          {tabs.map(tab => (
            <button
              key={tab}
              type="button"
              role="tab"
              id={idOfTab(inspectorId, tab)}
              aria-selected={tab === current}
              tabIndex={tab === current ? 0 : -1}
              onClick={() => onChoose(tab)}
            >
              {tab}
            </button>
          ))}
        </div>
      ))}
    </div>
  );
}
