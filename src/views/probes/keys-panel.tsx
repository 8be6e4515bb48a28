import React, { useSyncExternalStore } from 'react';

import { formatCount, formatShare } from '../../analysis/format';
import type { IKeyAnswer } from '../../analysis/keys/key-answer';
import type { IKeysProbe } from '../../analysis/probes';
import { Action } from '../controls/action';
import { ProblemNote } from '../controls/note';
import { ShareBar } from '../charts/share-bar';
import { CodeToCopy, ProbePanel } from './panel';

export function KeysPanel({
  probe,
  onClose
}: {
  probe: IKeysProbe;
  onClose: () => void;
}): React.JSX.Element {
  const { phase, query, answer, problem } = useSyncExternalStore(
    probe.subscribe,
    () => probe.state
  );
  const isCounting = phase === 'counting';
  const button = query && !answer && (
    <Action onClick={isCounting ? probe.stop : probe.start}>
      {isCounting ? 'Cancel the count' : 'Run'}
    </Action>
  );
  return (
    <ProbePanel title="Keys" buttons={button} onClose={onClose}>
      <p role="status">
        {phase === 'preparing' && 'Finding the rows of that step…'}
        {phase === 'ready' &&
          query &&
          'Run counts the keys of the rows that enter that step. It reads them again, beside any running cell:'}
        {isCounting && 'Counting, on the cores that are free…'}
        {answer && <strong>{answer.sentence}</strong>}
      </p>
      {query && !answer && (
        <pre className="jp-Sparkwatch-log" tabIndex={0}>
          {query}
        </pre>
      )}
      {problem && <ProblemNote problem={problem} />}
      {answer && <Answer {...answer} />}
    </ProbePanel>
  );
}

function Answer({ keys, advice, code }: IKeyAnswer): React.JSX.Element {
  return (
    <>
      <ul className="jp-Sparkwatch-keys" aria-label="The heaviest keys">
        {keys.map(({ value, share, otherRows }, place) => (
          <li key={place}>
            <code>{value}</code>
            <ShareBar share={share} />
            <span>{share < 0.005 ? 'under 1%' : formatShare(share)}</span>
            <span className="jp-Sparkwatch-quiet">
              {otherRows !== undefined && `× ${formatCount(otherRows)}`}
            </span>
          </li>
        ))}
      </ul>
      {advice && <p>{advice}</p>}
      {code && <CodeToCopy>{code}</CodeToCopy>}
    </>
  );
}
