import React, { useLayoutEffect, useMemo, useRef, useState } from 'react';

import { formatCount } from '../../analysis/format';
import { filterLog, type LogLevel, readLogRecords } from '../../analysis/inspection/log-records';
import { LoadingNote, useLoaded } from './loading';

const MAX_SHOWN = 500;
const CHOICES: Partial<Record<LogLevel, string>> = {
  TRACE: 'All levels',
  INFO: 'Info and above',
  WARN: 'Warnings and errors',
  ERROR: 'Errors'
};

export interface ILogViewProps {
  /** Names the log. When it changes, the log is read afresh. */
  subject: string;
  read: () => Promise<string[]>;
  refreshMs: number | undefined;
  remark: string;
  /** More controls, which go before the search field. */
  children?: React.ReactNode;
}

/** A log's end, with search and a level filter. It follows new lines unless it is scrolled up. */
export function LogView({
  subject,
  read,
  refreshMs,
  remark,
  children
}: ILogViewProps): React.JSX.Element {
  const log = useLoaded(read, subject, refreshMs);
  const [search, setSearch] = useState('');
  const [level, setLevel] = useState<LogLevel>('TRACE');
  const records = useMemo(() => readLogRecords(log.value ?? []), [log.value]);
  const found = filterLog(records, level, search);
  const box = useRef<HTMLPreElement>(null);
  const isAtEnd = useRef(true);
  useLayoutEffect(() => {
    if (box.current && isAtEnd.current) {
      box.current.scrollTop = box.current.scrollHeight;
    }
  });
  return (
    <>
      <div className="jp-Sparkwatch-filters">
        {children}
        <input
          type="search"
          aria-label="Search the log"
          placeholder="Search the log"
          value={search}
          onChange={event => setSearch(event.target.value)}
        />
        <select
          aria-label="Level"
          value={level}
          onChange={event => setLevel(event.target.value as LogLevel)}
        >
          {Object.entries(CHOICES).map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      </div>
      <LoadingNote of={log} />
      {found.length > 0 && (
        <pre
          className="jp-Sparkwatch-log"
          ref={box}
          tabIndex={0}
          onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
            isAtEnd.current = scrollHeight - scrollTop - clientHeight < 4;
          }}
        >
          {found.slice(-MAX_SHOWN).map((record, position) => (
            <div key={position} data-level={record.level}>
              {record.text}
            </div>
          ))}
        </pre>
      )}
      {log.value && (
        <p className="jp-Sparkwatch-quiet">
          {found.length > MAX_SHOWN && `The last ${MAX_SHOWN} of `}
          {formatCount(found.length)} {found.length === 1 ? 'record' : 'records'}. {remark}
        </p>
      )}
    </>
  );
}
