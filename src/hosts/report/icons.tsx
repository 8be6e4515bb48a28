/** In the page that `--html` writes, the inspector has these icons for `@jupyterlab/ui-components`. */

import React from 'react';

export class LabIcon {
  constructor({ svgstr }: { svgstr: string }) {
    const path = / d="([^"]*)"/.exec(svgstr)?.[1];
    this.react = () => (
      <svg viewBox="0 0 24 24">
        <path fillRule="evenodd" d={path} />
      </svg>
    );
  }

  readonly react: () => React.JSX.Element;
}

const drawn = (path: string): LabIcon => new LabIcon({ svgstr: ` d="${path}"` });

export const checkIcon = drawn('M4 13l2-2 4 4 8-9 2 2-10 11z');
export const closeIcon = drawn('M5 7l2-2 5 5 5-5 2 2-5 5 5 5-2 2-5-5-5 5-2-2 5-5z');
export const errorIcon = drawn('M10 3h4v12h-4zm0 14h4v4h-4z');
export const stopIcon = drawn('M6 6h12v12H6z');
export const launchIcon = drawn('M9 5h10v10h-2V8.4L6.4 19 5 17.6 15.6 7H9z');
