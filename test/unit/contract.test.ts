/** Holds TypeScript to sparkwatch/contract. test/python/test_contract.py does the same for Python. */

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import ts from 'typescript';

import descriptionSchema from '../../sparkwatch/contract/description.schema.json';
import sessionSchema from '../../sparkwatch/contract/emitter-session.schema.json';
import statusSchema from '../../sparkwatch/contract/emitter-status.schema.json';
import protocol from '../../sparkwatch/contract/protocol.json';
import { isRefused } from '../../src/emitter/sources/log-link';
import { GatewayClient } from '../../src/gateway/client';
import { FORMAT } from '../../src/gateway/description';
import { SessionApi } from '../../src/gateway/session-api';
import { withSource } from '../../src/hosts/cli/commands/emit/source';
import type { IJob } from '../../src/model/application/records';
import { COMPANION_TAG, runTagOf } from '../../src/model/kernel/attribution';
import type { Session } from '../../src/model/kernel/session';
import { isProblemKind } from '../../src/model/problems';
import { type AskStore, listStore, storeFile } from '../../src/sources/event-log/store-files';
import { type ISchema, shapeOfInterface, shapeOfSchema } from '../support/json-shapes';

describe('each field that TypeScript declares is as the schema has it', () => {
  const files = [
    'gateway/description.ts',
    'hosts/cli/commands/emit/source.ts',
    'model/kernel/emitter-status.ts'
  ];
  const program = ts.createProgram(
    files.map(file => path.join(__dirname, '../../src', file)),
    { strict: true, lib: ['lib.es2023.d.ts'], types: [] }
  );

  /** One side may list the texts that it knows, where the other side takes any text. */
  const comparable = (allowed = new Set<string>(), other = new Set<string>()): string[] => {
    const takesAnyText = allowed.has('string') || other.has('string');
    const kinds = [...allowed].map(each => (takesAnyText && each[0] === '"' ? 'string' : each));
    return [...new Set(kinds)].sort();
  };

  test.each<[string, ISchema, RegExp]>([
    // The last column matches the fields that TypeScript has no use for.
    [
      'IDescription',
      descriptionSchema,
      /^\.(format|target\.(?!client|master|folder).*|runs\[]\.superseded)$/
    ],
    ['ISessionFile', sessionSchema, /^(?!)/],
    ['IEmitterStatus', statusSchema, /^(?!)/]
  ])('%s', (name, schema, unused) => {
    const [declared, agreed] = [shapeOfInterface(program, name), shapeOfSchema(schema)];
    const paths = [...declared.keys(), ...[...agreed.keys()].filter(each => !unused.test(each))];
    const list = (shape: typeof agreed, other: typeof agreed): object =>
      Object.fromEntries(paths.map(at => [at, comparable(shape.get(at), other.get(at))]));
    expect(list(declared, agreed)).toEqual(list(agreed, declared));
  });
});

function recordingClient(requests: string[]): GatewayClient {
  return new GatewayClient(async (route, body) => {
    requests.push(`${body ? 'POST' : 'GET'} ${route}`);
    const reply = { format: protocol.format, now: Date.now(), bodies: [], driverClock: null };
    return { status: 200, json: async () => reply };
  });
}

test('the format is the agreed one', () => {
  expect(FORMAT).toBe(protocol.format);
});

test("the gateway's client and the reader of stores call every agreed route, and no other", async () => {
  const requests: string[] = [];
  const client = recordingClient(requests) as unknown as Record<
    string,
    (...a: string[]) => unknown
  >;
  // Every method is called, so that a new one cannot be missed. Only `kill` has its third argument
  // in its route.
  const methods = Object.getOwnPropertyNames(GatewayClient.prototype).filter(
    name => name !== 'constructor' && !name.startsWith('_')
  );
  await Promise.allSettled(
    methods.flatMap(name => ['stage', 'task'].map(async what => client[name]('ID', 'ID', what)))
  );
  const askStore: AskStore = async route => {
    requests.push(`GET ${route}`);
    return { json: { problem: { detail: 'Refused.' } } };
  };
  await expect(listStore(askStore, 's3://b', 1)).rejects.toThrow('Refused.');
  const content = storeFile(askStore, { path: 's3://b/log', size: 1 }).read();
  await expect(content[Symbol.asyncIterator]().next()).rejects.toThrow('Refused.');
  expect(new Set(requests.map(request => request.split('?')[0]))).toEqual(
    new Set(protocol.routes.map(route => route.replace(/{\w+}/g, 'ID')))
  );
});

test('reads are sent together, up to the most paths that the gateway takes', async () => {
  const requests: string[] = [];
  const api = new SessionApi(recordingClient(requests), 'k', { facts: { id: 's' } } as Session);
  await Promise.all(
    Array.from({ length: protocol.maxPathsPerRead + 1 }, (_, id) => api.get(`jobs/${id}`))
  );
  expect(requests.map(each => each.match(/path=/g)?.length)).toEqual([protocol.maxPathsPerRead, 1]);
});

test('every kind of problem that the gateway sends has its words', () => {
  expect(protocol.problemKinds.filter(isProblemKind)).toEqual(protocol.problemKinds);
});

test("a run's tag and the tag of the companion's own jobs are recognised", () => {
  const tag = `${protocol.runTagPrefix}cell-run`;
  expect(runTagOf({ jobTags: ['other', tag] } as IJob)).toBe(tag);
  expect(COMPANION_TAG).toBe(protocol.ownJobsTag);
});

// `isRefused` only compares. Nothing here opens a connection.
test.each(protocol.refusedNetworks)('the emitter refuses addresses in %s', network => {
  expect(isRefused(network.split('/')[0])).toBe(true);
});

test('the emitter reads a session.json of the agreed format, and of no later one', async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-contract-'));
  const read = (format: number): Promise<unknown> => {
    const content = { format, pid: process.pid, applications: [], unreachable: { Metrics: 'why' } };
    const place = fs.mkdtempSync(path.join(folder, 'session-'));
    fs.writeFileSync(path.join(place, 'session.json'), JSON.stringify(content));
    return withSource(place, { follow: false, state: undefined, categories: [] }, async source => {
      await source.refresh();
      return source.unreachable;
    });
  };
  try {
    expect(await read(protocol.emitterSessionFormat)).toMatchObject({ Metrics: 'why' });
    await expect(read(protocol.emitterSessionFormat + 1)).rejects.toThrow('cannot read');
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
});
