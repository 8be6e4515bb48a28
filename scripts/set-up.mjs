// Runs one set-up task for `npm test`, which runs several of these processes at a time.
import { runTask } from './steps/set-up.mjs';

const [name = '', python = ''] = process.argv.slice(2);
runTask(name, python);
