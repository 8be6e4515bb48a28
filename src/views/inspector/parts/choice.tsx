import React from 'react';

/** A row of buttons, of which one is pressed. */
export function Choice<T extends string>({
  label,
  choices,
  value,
  onChange
}: {
  label: string;
  choices: readonly T[];
  value: T;
  onChange: (value: T) => void;
}): React.JSX.Element {
  return (
    <span className="jp-Sparkwatch-choice" role="group" aria-label={label}>
      {choices.map(choice => (
        <button
          key={choice}
          type="button"
          aria-pressed={choice === value}
          onClick={() => onChange(choice)}
        >
          {choice}
        </button>
      ))}
    </span>
  );
}
