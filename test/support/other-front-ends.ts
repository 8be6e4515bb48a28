/** Real front ends and gateways on loopback. Each runs its kernels in the newest environment. */

import path from 'node:path';

import type { Page } from '@playwright/test';

import { Jupyter } from './jupyter';
import { freePort, ROOT } from './processes';

/** It has no Sparkwatch. */
const ELSEWHERE = { environment: '.cache/front-ends', kernelEnvironment: '.venv' };

/** The gateway passes a kernel only the variables that it is told to. */
const KERNEL_VARIABLES = [
  'IPYTHONDIR',
  'JAVA_HOME',
  'SPARK_CONF_DIR',
  'SPARK_LOCAL_DIRS',
  'SPARK_LOCAL_IP',
  'SPARKWATCH_TEST_GATES'
];

export function startPlainLab(): Promise<Jupyter> {
  return Jupyter.start(ELSEWHERE);
}

export function startNbclassic(): Promise<Jupyter> {
  return Jupyter.start({
    ...ELSEWHERE,
    program: port => [
      'nbclassic',
      '--no-browser',
      '--allow-root',
      '--ip=127.0.0.1',
      `--port=${port}`,
      '--ServerApp.base_url=/user/ada/'
    ]
  });
}

/** The gateway keeps its kernels' files in a folder of its own, of which the server knows nothing. */
export async function startLabWithGateway(): Promise<{ lab: Jupyter; gateway: Jupyter }> {
  const gateway = await Jupyter.start({
    ...ELSEWHERE,
    program: (port, token) => [
      'kernel_gateway',
      '--KernelGatewayApp.ip=127.0.0.1',
      `--KernelGatewayApp.port=${port}`,
      '--KernelGatewayApp.base_url=/user/ada/',
      `--KernelGatewayApp.auth_token=${token}`,
      '--JupyterWebsocketPersonality.list_kernels=True',
      ...KERNEL_VARIABLES.map(name => `--KernelGatewayApp.env_process_whitelist=${name}`)
    ]
  });
  const args = [
    `--gateway-url=${gateway.url.slice(0, -1)}`,
    `--GatewayClient.auth_token=${gateway.token}`
  ];
  return { lab: await Jupyter.start({ environment: '.venv', args }), gateway };
}

/**
 * A server with a gateway refuses the protocol that JupyterLab's first socket offers, and JupyterLab
 * connects again without it. On a crowded machine both sockets can reach the gateway together, with
 * one identity, and the kernel then answers nothing that the page sends. So offer no protocol.
 */
export async function connectOnlyOnce(page: Page): Promise<void> {
  await page.addInitScript(() => {
    window.WebSocket = new Proxy(WebSocket, { construct: (Socket, [url]) => new Socket(url) });
  });
}

/** Anyone may log in. `serverEnvironment` is that of ada's own server. */
export async function startHub(serverEnvironment: string): Promise<Jupyter> {
  const config = path.join(__dirname, 'jupyterhub_config.py');
  const settings = {
    hubPort: await freePort(),
    proxyPort: await freePort(),
    server: path.join(ROOT, serverEnvironment, 'bin/jupyterhub-singleuser'),
    proxy: path.join(ROOT, 'node_modules/.bin/configurable-http-proxy')
  };
  return Jupyter.start({
    ...ELSEWHERE,
    variables: { SPARKWATCH_TEST_HUB: JSON.stringify(settings) },
    program: port => ['jupyterhub', '-f', config, `--JupyterHub.bind_url=http://127.0.0.1:${port}`],
    prepare: hub =>
      fetch(new URL('/hub/api/users/ada/server', hub.url), {
        method: 'POST',
        headers: { Authorization: `token ${hub.token}` }
      })
  });
}
