/** The `sparkwatch` command. docs/logs.md describes it. */

import { parentPort, workerData } from 'node:worker_threads';

import { Command, CommanderError } from 'commander';

import { causeOf } from '../../model/recording/reading';
import { addApplicationsCommand } from './commands/applications';
import { type ISurveyThreadData, runSurveyThread } from './commands/applications/threads';
import { addCompareCommand } from './commands/compare';
import { runDecodingThread, type ISharedSlots } from './input/decoding-thread';
import { addEmitCommand } from './commands/emit';
import { addReportCommand } from './commands/report';
import { printable } from './output/terminal';
import { addWhatIfCommand } from './commands/what-if';

/** The bundler replaces this with the package's version. */
declare const VERSION: string;

const BAD_INPUT = 2;

async function main(): Promise<void> {
  const program = new Command('sparkwatch')
    .description('See what a Spark application did, why it was slow and what to change.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(`sparkwatch: ${printable(text.replace(/^error: /, '').trim())}\n`)
    });
  addReportCommand(program);
  addApplicationsCommand(program);
  addWhatIfCommand(program);
  addCompareCommand(program);
  addEmitCommand(program);
  await program.parseAsync();
}

// A program that reads the output, such as `head`, may close the pipe early. That is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') {
    process.stderr.write(`sparkwatch: The report cannot be written (${error.message}).\n`);
    process.exitCode = BAD_INPUT;
  }
  process.exit();
});

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode && BAD_INPUT;
    return;
  }
  process.stderr.write(`sparkwatch: ${printable(causeOf(error))}\n`);
  process.exitCode = BAD_INPUT;
}

// The command is bundled into one file, so its other threads run this file too.
const given = workerData as ISharedSlots | ISurveyThreadData;
if (parentPort && 'home' in given) {
  runSurveyThread(parentPort, given);
} else if (parentPort) {
  void runDecodingThread(parentPort, given as ISharedSlots);
} else {
  main().catch(fail);
}
