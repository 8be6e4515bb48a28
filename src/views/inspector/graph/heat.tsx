import React from 'react';

/** The colour for a share from 0 to 1, in ten steps. */
export function heat(share: number): string {
  return `color-mix(in srgb, var(--sw-warning-color) ${Math.round(10 * (share || 0)) * 10}%, var(--sw-background-color))`;
}

export function HeatLegend({ most }: { most: string }): React.JSX.Element {
  return (
    <span className="jp-Sparkwatch-heat">
      0 <i style={{ background: `linear-gradient(to right, ${heat(0)}, ${heat(1)})` }} /> {most}
    </span>
  );
}
