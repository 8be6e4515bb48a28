/** Notebook files, whose saved summaries the commands read. */

import { type ISavedNotebook, readNotebook } from '../../../analysis/notebooks/saved-notebook';
import { InputError } from '../../../model/recording/reading';
import { decoded } from '../../../sources/event-log/codecs';
import { filesAt } from './disk';
import { isNotebook, locationOf } from './source';

/** Undefined if the source is not a notebook. */
export async function notebookAt(source: string): Promise<ISavedNotebook | undefined> {
  if (!isNotebook(source)) {
    return undefined;
  }
  const place = locationOf(source);
  if ('url' in place) {
    throw new InputError('A notebook is read only from a file. Download it, and give its path.');
  }
  return readNotebook(place.path, parse(place.path, await textAt(place.path)));
}

async function textAt(path: string): Promise<string> {
  const [file, ...others] = filesAt(path);
  if (!file || others.length) {
    throw new InputError(`${path} is a folder, and not a notebook.`);
  }
  const decoder = new TextDecoder();
  let text = '';
  for await (const chunk of decoded(file.read())) {
    text += decoder.decode(chunk, { stream: true });
  }
  return text;
}

function parse(file: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const cause = /^<{7} /m.test(text)
      ? 'it has the marks of a merge conflict'
      : text.trim()
        ? 'it is cut off, or not JSON'
        : 'it is empty';
    throw new InputError(`${file} cannot be read as a notebook: ${cause}.`);
  }
}
