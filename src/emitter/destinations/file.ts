/** Appends records as JSON lines to files in a local folder. */

import fs from 'node:fs';
import path from 'node:path';

import { appendLines } from '../files';
import { asJsonLines } from '../records';
import { safeFileName, FILE_NAMES, type Opener } from './destination';

export const openFolder: Opener = async ({ values }) => {
  const folder = values.uri ?? '';
  await fs.promises.mkdir(folder, { recursive: true });
  return {
    maxRecordBytes: Infinity,
    send({ applicationId, executorId, category }, records) {
      const name = safeFileName(`${applicationId}.${executorId}.${FILE_NAMES[category]}.jsonl`);
      return Promise.resolve(appendLines(path.join(folder, name), asJsonLines(records)));
    }
  };
};
