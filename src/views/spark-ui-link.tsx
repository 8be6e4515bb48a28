import { launchIcon } from '@jupyterlab/ui-components';
import React from 'react';

export const SparkUiLink = React.memo(function SparkUiLink({ href }: { href: string }) {
  return (
    <a className="jp-Sparkwatch-action" href={href} target="_blank" rel="noopener noreferrer">
      Spark UI
      <span className="jp-Sparkwatch-mark" aria-hidden="true">
        <launchIcon.react tag={null} />
      </span>
    </a>
  );
});
