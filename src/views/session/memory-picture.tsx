import React from 'react';

import { formatBytes } from '../../analysis/format';
import type { IExecutorMemory } from '../../analysis/settings/executor-memory';
import { MEMORY_PARTS } from '../../analysis/settings/executor-words';

/** A picture, to scale, of a container, the heap inside it, and the parts of both. */
export function MemoryPicture({
  of,
  memory
}: {
  of: string;
  memory: IExecutorMemory;
}): React.JSX.Element {
  const parts = MEMORY_PARTS.filter(([part]) => memory[part] > 0);
  const width = (bytes: number): React.CSSProperties => ({
    width: `${(100 * bytes) / memory.container}%`
  });
  return (
    <figure className="jp-Sparkwatch-memory">
      <figcaption>{of}&apos;s memory</figcaption>
      {memory.container > memory.heap && (
        <div className="jp-Sparkwatch-brace">Container {formatBytes(memory.container)}</div>
      )}
      <div className="jp-Sparkwatch-brace" style={width(memory.heap)}>
        Heap {formatBytes(memory.heap)}
      </div>
      <div className="jp-Sparkwatch-parts" aria-hidden="true">
        {parts.map(([part, name]) => (
          <span key={part} data-part={part} style={width(memory[part])} title={name} />
        ))}
      </div>
      <ul>
        {parts.map(([part, name, meaning]) => (
          <li key={part} title={meaning}>
            <span data-part={part} aria-hidden="true" />
            {name} {formatBytes(memory[part])}
          </li>
        ))}
      </ul>
    </figure>
  );
}
