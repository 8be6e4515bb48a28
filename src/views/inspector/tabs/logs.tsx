import React, { useContext, useMemo, useState } from 'react';

import { executorsIn } from '../../../analysis/scope/scope';
import type { IExecutor } from '../../../model/application/records';
import { Link } from '../../controls/action';
import { LogView } from '../../controls/log-view';
import { type ILiveSession, LiveSession } from '../host-contexts';
import type { ITabProps } from '../navigation';
import { Quiet } from '../parts/text';
import type { IColumn } from '../table/columns';
import { Table } from '../table/table';

/** A log can be a megabyte long, so it is not read often. */
const REFRESH_MS = 5000;

const COLUMNS: IColumn<IExecutor>[] = [
  { title: 'Executor', value: each => each.id },
  { title: 'Address', value: each => each.hostPort },
  { title: 'Logs', value: each => Object.values(each.executorLogs).join(' '), render: logLinks }
];

export function logLinks({ executorLogs }: IExecutor): React.JSX.Element[] {
  return Object.entries(executorLogs).map(([name, href]) => (
    <Link key={name} href={href}>
      {name}
    </Link>
  ));
}

export function LogsTab({ scope }: ITabProps): React.JSX.Element {
  const session = useContext(LiveSession);
  const rows = useMemo(
    () => executorsIn(scope).filter(each => Object.keys(each.executorLogs).length),
    [scope]
  );
  if (session) {
    return <LiveLogs session={session} executors={rows} />;
  }
  return (
    <>
      <Table
        title="Logs"
        rows={rows}
        columns={COLUMNS}
        empty="Spark names no log of this application, as in local mode. On YARN, try: yarn logs -applicationId"
      />
      <Quiet>
        The text of a log shows here only while its session runs. A link works for as long as the
        cluster keeps the log.
      </Quiet>
    </>
  );
}

function LiveLogs({
  session,
  executors
}: {
  session: ILiveSession;
  executors: IExecutor[];
}): React.JSX.Element {
  const [chosenLabel, setChosenLabel] = useState<string>();
  const logs: { label: string; id: string; name?: string; href?: string }[] = [
    ...(session.kind === 'connect' ? [] : [{ label: 'Driver', id: 'driver' }]),
    ...executors.flatMap(({ id, executorLogs }) =>
      Object.entries(executorLogs)
        .sort()
        .map(([name, href]) => ({ label: `Executor ${id}, ${name}`, id, name, href }))
    )
  ];
  const chosen = logs.find(each => each.label === chosenLabel) ?? logs[0];
  if (!chosen) {
    return <Quiet>A Spark Connect server does not give out its log, and names no other.</Quiet>;
  }
  return (
    <LogView
      subject={chosen.label}
      read={() => session.readLog(chosen.id, chosen.name)}
      refreshMs={REFRESH_MS}
      remark={chosen.name ? '' : 'The driver logs more with sc.setLogLevel("INFO").'}
    >
      <select
        aria-label="Log"
        value={chosen.label}
        onChange={event => setChosenLabel(event.target.value)}
      >
        {logs.map(({ label }) => (
          <option key={label}>{label}</option>
        ))}
      </select>
      {chosen.href && <Link href={chosen.href}>On the cluster</Link>}
    </LogView>
  );
}
