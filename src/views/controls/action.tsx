import React from 'react';

import { NEW_TAB_ICON } from './icons';

/** A button that looks like a link. */
export function Action(props: React.ButtonHTMLAttributes<HTMLButtonElement>): React.JSX.Element {
  return <button type="button" className="jp-Sparkwatch-action" {...props} />;
}

/** A link to another site. It opens in a new tab. */
export const Link = React.memo(function Link({
  href,
  children
}: {
  href: string;
  children: string;
}) {
  return (
    <a className="jp-Sparkwatch-action" href={href} target="_blank" rel="noopener noreferrer">
      {children}
      {NEW_TAB_ICON}
    </a>
  );
});
