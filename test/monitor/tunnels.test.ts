import type { Kernel, KernelMessage } from '@jupyterlab/services';
import { Signal } from '@lumino/signaling';

import protocol from '../../sparkwatch/contract/protocol.json';
import type { IResponse } from '../../src/gateway/transport';
import { Tunnels } from '../../src/hosts/jupyterlab/adapters/tunnels';

beforeAll(() => Object.assign(globalThis, { window: globalThis }));

/** Node reports a rejection that nobody handles, and Jest fails the test, once a turn has ended. */
const nextTurn = () => new Promise(resolve => setImmediate(resolve));

class Connection {
  readonly id = 'k1';
  readonly clientId = 'page';
  readonly anyMessage = new Signal<this, unknown>(this);
  readonly statusChanged = new Signal<this, Kernel.Status>(this);
  readonly connectionStatusChanged = new Signal<this, Kernel.ConnectionStatus>(this);
  readonly disposed = new Signal<this, void>(this);
  readonly requests: KernelMessage.IMessage[] = [];

  sendControlMessage(request: KernelMessage.IMessage) {
    this.requests.push(request);
    return { dispose: () => undefined };
  }

  answer(json: object) {
    const msg = {
      header: { msg_type: protocol.tunnel.reply },
      parent_header: this.requests.shift()?.header,
      content: { code: 200, text: JSON.stringify(json), is_last: true }
    };
    this.anyMessage.emit({ msg, direction: 'recv' });
  }
}

function askForOverview() {
  const kernel = new Connection();
  const server = {} as { answer(json: object): void; fail(error: Error): void };
  const tunnels = new Tunnels(
    () =>
      new Promise<IResponse>((resolve, reject) => {
        server.answer = json => resolve(new Response(JSON.stringify(json)));
        server.fail = reject;
      }),
    () => 'remote.ipynb'
  );
  tunnels.open(kernel as unknown as Kernel.IKernelConnection);
  return { kernel, server, overview: tunnels.send('overview').then(each => each.json()) };
}

const LOSSES: [string, (kernel: Connection) => void][] = [
  ['loses its connection', kernel => kernel.connectionStatusChanged.emit('connecting')],
  ['dies', kernel => kernel.statusChanged.emit('dead')],
  ['is closed', kernel => kernel.disposed.emit()]
];

test("the overview has the server's sessions and a remote kernel's", async () => {
  const { kernel, server, overview } = askForOverview();
  kernel.answer({ endpoints: [{ id: 'a' }, { id: 'b' }], sessions: [{ id: 'far' }] });
  server.answer({ endpoints: [{ id: 'a' }], sessions: [{ id: 'near' }] });
  expect(await overview).toEqual({
    endpoints: [{ id: 'a' }, { id: 'b' }],
    sessions: [{ id: 'near' }, { id: 'far', kernel: 'k1', notebook: 'remote.ipynb' }]
  });
});

test.each(LOSSES)('a kernel that %s before the server answers is left out', async (_, lose) => {
  const { kernel, server, overview } = askForOverview();
  lose(kernel);
  await nextTurn();
  server.answer({ endpoints: [], sessions: [{ id: 'near' }] });
  expect(await overview).toEqual({ endpoints: [], sessions: [{ id: 'near' }] });
});

test.each(LOSSES)(
  'with the server gone, a kernel that %s adds no second error',
  async (_, lose) => {
    const { kernel, server, overview } = askForOverview();
    server.fail(new Error('no server'));
    await expect(overview).rejects.toThrow('no server');
    lose(kernel);
    await nextTurn();
  }
);
