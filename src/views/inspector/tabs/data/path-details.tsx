import React, { useContext, useState } from 'react';

import { relativePath, storageExplorerLink } from '../../../../analysis/inputs-and-outputs/paths';
import { formatBytes } from '../../../../analysis/format';
import { problemOf } from '../../../../model/problems';
import { Action, Link } from '../../../controls/action';
import { download, fromBase64 } from '../../download';
import { type ILiveSession, Links, LiveSession } from '../../host-contexts';
import { CopyButton } from '../../../controls/copy-button';
import { Preformatted } from '../../parts/text';

export function PathDetails({ path }: { path: string }): React.JSX.Element {
  const session = useContext(LiveSession);
  const link = storageExplorerLink(path, useContext(Links).azureTenantId);
  return (
    <>
      <Preformatted>{path}</Preformatted>
      <div className="jp-Sparkwatch-actions">
        <CopyButton text={() => path}>Copy the full path</CopyButton>
        <CopyButton text={() => relativePath(path)}>Copy the relative path</CopyButton>
        {link && <Link href={link}>Open in Storage Explorer</Link>}
        {session && <FirstPart path={path} session={session} />}
      </div>
    </>
  );
}

function FirstPart({ path, session }: { path: string; session: ILiveSession }): React.JSX.Element {
  const [outcome, setOutcome] = useState('');
  const save = async (): Promise<string> => {
    const { name, size, content } = await session.readFirstPart(path);
    const bytes = fromBase64(content);
    download(name, [bytes], 'application/octet-stream');
    const share = bytes.length < size ? `the first ${formatBytes(bytes.length)} of ` : '';
    return `Saved ${share}${name} (${formatBytes(size)}).`;
  };
  const start = (): void => {
    setOutcome('Reading…');
    save().then(setOutcome, (error: unknown) => setOutcome(problemOf(error).cause));
  };
  return (
    <>
      <Action onClick={start}>Download the first part</Action>
      <span role="status">{outcome}</span>
    </>
  );
}
