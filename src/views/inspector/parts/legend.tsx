import React from 'react';

/** By name, the colours of a chart's series or a graph's states. */
export type Colours = Readonly<Record<string, string>>;

/** A click on a name hides that series, or shows it again. */
export function Legend({
  colours,
  hidden,
  onChange
}: {
  colours: Colours;
  hidden: readonly string[];
  onChange: (hidden: string[]) => void;
}): React.JSX.Element {
  const toggle = (name: string): void =>
    onChange(hidden.includes(name) ? hidden.filter(each => each !== name) : [...hidden, name]);
  return (
    <span className="jp-Sparkwatch-series" role="group" aria-label="Legend">
      {Object.entries(colours).map(([name, background]) => (
        <button
          key={name}
          type="button"
          aria-pressed={!hidden.includes(name)}
          onClick={() => toggle(name)}
        >
          <i style={{ background }} />
          {name}
        </button>
      ))}
    </span>
  );
}
