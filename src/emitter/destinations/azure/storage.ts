import net from 'node:net';

import { ContainerClient, StorageSharedKeyCredential } from '@azure/storage-blob';

import { asObject } from '../../../model/values/json';
import { Refusal } from '../../faults';
import { asJsonLines } from '../../records';
import { settingKeyOf } from '../../settings';
import { safeFileName, FILE_NAMES, type Opener } from '../destination';
import { secretOf } from './secrets';

/** A block can hold 4 MiB, and a batch can have up to 1 MB before its last record is added. */
const MAX_RECORD_BYTES = 3_000_000;

/** Writes JSON lines to append blobs, in the folders that Synapse uses. */
export const openStorage: Opener = async (settings, secrets) => {
  const secret = await secretOf(settings, secrets);
  const url = new URL(settings.values.uri ?? '');
  const steps = url.pathname.split('/').filter(Boolean).map(decodeURIComponent);
  // An emulator's URL has the account in the path, and not in the host name.
  const isByPath = url.hostname === 'localhost' || net.isIP(url.hostname) > 0;
  const root = steps.splice(0, isByPath ? 2 : 1);
  if (root.length < (isByPath ? 2 : 1)) {
    throw new Refusal(`${settingKeyOf(settings, 'uri')} names no container`);
  }
  const address = `${url.origin.replace('.dfs.', '.blob.')}/${root.join('/')}`;
  const isSas =
    (settings.values.auth ?? (/\bsig=/.test(secret) ? 'sas' : '')).toLowerCase() === 'sas';
  const account = (isByPath ? root[0] : url.hostname.split('.')[0]) ?? '';
  const container = new ContainerClient(
    isSas ? `${address}?${secret.replace(/^[^?]*\?/, '')}` : address,
    isSas ? undefined : new StorageSharedKeyCredential(account, secret),
    { retryOptions: { maxTries: 1 } }
  );
  const numbers = new Map<string, number>();
  return {
    maxRecordBytes: MAX_RECORD_BYTES,
    async send(origin, records, abortSignal) {
      const session = `${origin.workspaceName}.${origin.sparkPool}.${origin.livyId ?? origin.applicationId}`;
      const name = [
        ...steps,
        safeFileName(session),
        safeFileName(origin.executorId),
        `spark-${FILE_NAMES[origin.category]}`
      ].join('/');
      const body = asJsonLines(records);
      for (const mended = new Set<unknown>(); ;) {
        const number = numbers.get(name) ?? 1;
        const blob = container.getAppendBlobClient(`${name}-${number}.jsonl`);
        try {
          return void (await blob.appendBlock(body, body.length, { abortSignal }));
        } catch (error) {
          const { code } = asObject(error);
          const isNew = !mended.has(code) && mended.add(code);
          if (code === 'BlockCountExceedsLimit') {
            numbers.set(name, number + 1);
          } else if (isNew && code === 'ContainerNotFound') {
            await container.createIfNotExists({ abortSignal });
          } else if (isNew && code === 'BlobNotFound') {
            await blob.createIfNotExists({ abortSignal });
          } else {
            throw error;
          }
        }
      }
    }
  };
};
