/** Notebook files, whose saved summaries the commands read. */

import { type ISavedNotebook, readNotebook } from '../../../analysis/notebooks/saved-notebook';
import { InputError } from '../../../model/recording/reading';
import { decoded } from '../../../sources/event-log/codecs';
import { type FilePlace, filesOf, nameOfPlace } from './files';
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
  const name = nameOfPlace(place);
  return readNotebook(name, parse(name, await textAt(place)));
}

async function textAt(place: FilePlace): Promise<string> {
  const [file, ...others] = await filesOf(place);
  if (!file || others.length) {
    throw new InputError(`${nameOfPlace(place)} is a folder, and not a notebook.`);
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
