/** `sparkwatch emit` */

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

import { type Command, InvalidArgumentError } from 'commander';

import { formatBytes, plural } from '../../../../analysis/format';
import { emit } from '../../../../emitter';
import type { OPENERS } from '../../../../emitter/destinations/azure';
import type { Opener } from '../../../../emitter/destinations/destination';
import { openFolder } from '../../../../emitter/destinations/file';
import { parseJsonObject } from '../../../../emitter/json';
import { readDestinations, type Settings } from '../../../../emitter/settings';
import type { IDestinationStatus, IEmitterStatus } from '../../../../model/kernel/emitter-status';
import { InputError } from '../../../../model/recording/reading';
import { withSource } from './source';
import { lowerPriority } from './priority';
import { print, printable } from '../../output/terminal';

interface IOptions {
  conf: string;
  follow?: boolean;
  state?: string;
  patience: number;
  check?: boolean;
}

const MORE_HELP = `
Examples:
  sparkwatch emit /tmp/spark-events/eventlog_v2_app-20260101120000-0001 --conf emitters.conf
  sparkwatch emit http://localhost:4040 --conf emitters.conf --follow

Running it again sends only what has not been delivered.
Exit status: 0; 1 if a destination does not have all; 2 for bad input, settings or usage.`;

export function addEmitCommand(program: Command): void {
  const command = program
    .command('emit')
    .description("Send an application's events, logs and metrics to Azure or to a folder.")
    .argument(
      '[source]',
      "an event log, an application's URL, or the folder of a notebook's emitter"
    )
    .requiredOption(
      '--conf <file>',
      'the spark.synapse.diagnostic keys, as spark-defaults.conf or %%configure has them; - for a flat JSON object on standard input'
    )
    .option('--follow', 'go on until a running application ends')
    .option(
      '--state <dir>',
      'for checkpoints (default: ~/.local/state/sparkwatch/emit/APPLICATION)'
    )
    .option(
      '--patience <seconds>',
      'how long a destination may be down once the source has ended',
      readSeconds,
      120
    )
    .option('--check', "only check the keys, and list each destination's categories")
    .addHelpText('after', MORE_HELP);
  command.action((source: string | undefined, options: IOptions) =>
    source === undefined && !options.check
      ? command.error("error: missing required argument 'source'")
      : run(source ?? '', options).finally(exitSoon)
  );
}

/**
 * Exits after a second at most. After a failure, open readers and connections would keep the
 * process alive.
 */
function exitSoon(): void {
  setTimeout(() => process.exit(), 1000).unref();
}

function readSeconds(text: string): number {
  if (!/^\d+$/.test(text)) {
    throw new InvalidArgumentError('Give a whole number of seconds.');
  }
  return Number(text);
}

async function run(
  text: string,
  { conf, follow = false, state, patience, check }: IOptions
): Promise<void> {
  const settings = readSettings(conf);
  const { destinations, faults } = readDestinations(settings);
  const said = new Set<string>();
  const say = (line: string): void => {
    if (!said.has(line) && said.add(line)) {
      process.stderr.write(`sparkwatch: ${printable(line)}\n`);
    }
  };
  faults.forEach(say);
  process.exitCode = faults.length ? 2 : 0;
  if (check || destinations.length === 0) {
    return print(
      destinations.map(
        ({ name, type, categories }) => `${printable(name)} (${type}): ${categories.join(', ')}\n`
      )
    );
  }
  if (follow) {
    lowerPriority();
  }
  let atFirst: IDestinationStatus[] | undefined;
  const onStatus = ({ notes, destinations }: IEmitterStatus): void => {
    atFirst ??= destinations;
    notes.forEach(say);
    destinations
      .filter(each => each.isFailing)
      .forEach(each => say(`${each.name}: ${each.lastError}`));
  };
  const categories = destinations.flatMap(each => each.categories);
  const status = await withSource(text, { follow, state, categories }, (source, folder) =>
    emit(source, {
      settings,
      destinations,
      faults,
      folder,
      open,
      patienceMs: 1000 * patience,
      onStatus
    })
  );
  process.exitCode ||= Number(!status.isDone);
  await print(status.destinations.map((each, place) => outcome(each, atFirst?.[place]?.sent ?? 0)));
}

function outcome({ name, sent, waitingBytes }: IDestinationStatus, sentBefore: number): string {
  const has = `${printable(name)} has ${plural(sent, 'record')}`;
  if (waitingBytes) {
    return `${has}; ${formatBytes(waitingBytes)} is still to be sent.\n`;
  }
  const isAllOld = sent > 0 && sent === sentBefore;
  return `${has}.${isAllOld ? ' All were sent before; another --state sends them again.' : ''}\n`;
}

const open: Opener = (settings, secrets) => {
  if (settings.type === 'File') {
    return openFolder(settings, secrets);
  }
  const azure = createRequire(__filename)(path.join(__dirname, 'azure.cjs')) as {
    OPENERS: typeof OPENERS;
  };
  return azure.OPENERS[settings.type](settings, secrets);
};

/**
 * A file is parsed by Sparkwatch's Python code, so that every form that `%%configure --file` takes
 * works here.
 */
function readSettings(file: string): Settings {
  if (file === '-') {
    const settings = parseJsonObject(fs.readFileSync(0, 'utf8'));
    if (!settings || Object.values(settings).some(value => typeof value !== 'string')) {
      throw new InputError('Standard input must be one JSON object of keys and their texts.');
    }
    return settings as Settings;
  }
  const python = process.env.SPARKWATCH_PYTHON ?? 'python3';
  const args = ['-m', 'sparkwatch.configuration.print_file', path.resolve(file)];
  const { status, stdout, stderr, error } = spawnSync(python, args, {
    cwd: __dirname,
    encoding: 'utf8'
  });
  if (status !== 0) {
    throw new InputError(error ? `${python} cannot be run (${error.message}).` : stderr.trim());
  }
  process.stderr.write(stderr);
  return JSON.parse(stdout) as Settings;
}
