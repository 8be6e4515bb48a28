import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { freePort, ROOT, stop, untilReady } from './processes';
import { sparkConf } from './spark-servers';

export interface IJupyterOptions {
  /** A virtual environment, relative to the checkout. */
  environment: string;
  /** The environment of the kernel `python3`, if it is another. */
  kernelEnvironment?: string;
  /** A program other than JupyterLab: its module and its arguments. It must serve `/user/ada/api`. */
  program?: (port: number, token: string) => string[];
  /** Called again and again until the program answers. */
  prepare?: (jupyter: Jupyter) => Promise<unknown>;
  args?: string[];
  variables?: Record<string, string>;
}

const USER_SETTINGS = 'config/lab/user-settings';
const SPARKMAGIC_SETTINGS = 'sparkmagic/config.json';
const BARE_PYTHON = path.join(ROOT, '.cache/bare/bin/python');
const KERNELS = {
  bare: { language: 'python', argv: [BARE_PYTHON, '-m', 'ipykernel_launcher'] },
  bash: { language: 'bash', argv: [BARE_PYTHON, '-m', 'bash_kernel'] },
  pysparkkernel: {
    language: 'python',
    argv: [
      path.join(ROOT, '.cache/sparkmagic/bin/python'),
      '-m',
      'sparkmagic.kernels.pysparkkernel.pysparkkernel'
    ]
  }
};

/** A real Jupyter server on loopback, under a URL prefix, with all its state in a folder of its own. */
export class Jupyter {
  static async start(given: IJupyterOptions): Promise<Jupyter> {
    const { environment, kernelEnvironment = environment, program, args = [], variables } = given;
    const bin = path.join(ROOT, kernelEnvironment, 'bin');
    const python3 = {
      language: 'python',
      argv: [path.join(bin, 'python'), '-m', 'ipykernel_launcher']
    };
    const kernels = kernelEnvironment === environment ? KERNELS : { python3 };
    const home = fs.mkdtempSync(path.join(os.tmpdir(), 'sparkwatch-test-'));
    const folder = (name: string): string => {
      fs.mkdirSync(path.join(home, name), { recursive: true });
      return path.join(home, name);
    };
    for (const [name, { language, argv }] of Object.entries(kernels)) {
      const spec = { display_name: name, language, argv: [...argv, '-f', '{connection_file}'] };
      fs.writeFileSync(
        path.join(folder(`data/kernels/${name}`), 'kernel.json'),
        JSON.stringify(spec)
      );
    }
    const config = 'jupyter_server_config.py';
    fs.copyFileSync(path.join(__dirname, config), path.join(folder('config'), config));
    // Its check for a stale build costs a second at each load.
    fs.writeFileSync(
      path.join(folder('config/labconfig'), 'page_config.json'),
      '{"buildCheck": false}'
    );
    const port = await freePort();
    const token = randomUUID();
    const log = fs.openSync(path.join(home, 'server.log'), 'w');
    const options = [
      '--no-browser',
      '--allow-root',
      '--expose-app-in-browser',
      '--ip=127.0.0.1',
      `--port=${port}`,
      '--ServerApp.base_url=/user/ada/',
      '--LabApp.news_url=None',
      '--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate',
      '--LabApp.extension_manager=readonly',
      '--JupyterNotebookApp.expose_app_in_browser=True'
    ];
    const command = program?.(port, token) ?? ['jupyterlab', ...options];
    const child = spawn(path.join(ROOT, environment, 'bin/python'), ['-m', ...command, ...args], {
      cwd: folder('notebooks'),
      stdio: ['ignore', log, log],
      env: {
        ...process.env,
        PATH: bin + path.delimiter + process.env.PATH,
        JUPYTER_TOKEN: token,
        // The kernels that are written above win over the environment's own.
        JUPYTER_PREFER_ENV_PATH: '0',
        JUPYTER_CONFIG_DIR: folder('config'),
        JUPYTER_DATA_DIR: folder('data'),
        IPYTHONDIR: folder('ipython'),
        SPARK_LOCAL_IP: '127.0.0.1',
        SPARK_LOCAL_DIRS: folder('scratch'),
        SPARK_CONF_DIR: sparkConf(kernelEnvironment),
        SPARKMAGIC_CONF_DIR: folder('sparkmagic'),
        SPARKWATCH_TEST_GATES: folder('gates'),
        ...variables
      }
    });
    const jupyter = new Jupyter(`http://127.0.0.1:${port}/user/ada/`, token, home, child);
    await untilReady(child, async () => {
      await given.prepare?.(jupyter);
      return Array.isArray(await jupyter.api('GET', 'kernels'));
    });
    return jupyter;
  }

  private constructor(
    readonly url: string,
    readonly token: string,
    readonly home: string,
    private readonly _child: ChildProcess
  ) {}

  get log(): string {
    return fs.readFileSync(path.join(this.home, 'server.log'), 'utf8');
  }

  /** Whether neither a test nor a page has changed a setting, or named a Livy. */
  get hasUsualSettings(): boolean {
    const files = fs.readdirSync(path.join(this.home, USER_SETTINGS), { recursive: true });
    return (
      files.filter(file => String(file).endsWith('.jupyterlab-settings')).length === 1 &&
      !fs.existsSync(path.join(this.home, SPARKMAGIC_SETTINGS))
    );
  }

  async api<T>(method: string, route: string, body?: object): Promise<T> {
    const response = await fetch(`${this.url}api/${route}`, {
      method,
      headers: { Authorization: `token ${this.token}` },
      body: body && JSON.stringify(body)
    });
    if (!response.ok) {
      throw new Error(`${method} ${route}: ${response.status} ${await response.text()}`);
    }
    return (response.status === 204 ? undefined : await response.json()) as T;
  }

  /** Replace all of the user's settings. Keys are plugin ids. */
  setSettings(settings: Record<string, object>): void {
    const root = path.join(this.home, USER_SETTINGS);
    fs.rmSync(root, { recursive: true, force: true });
    const quiet = { '@jupyterlab/apputils-extension:notification': { fetchNews: 'false' } };
    for (const [id, values] of Object.entries({ ...quiet, ...settings })) {
      const file = path.join(root, `${id.replace(':', '/')}.jupyterlab-settings`);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, JSON.stringify(values));
    }
  }

  /** Write sparkmagic's config.json, which Sparkwatch reads too; with no URL, remove it. */
  setLivy(url?: string, settings: object = {}): void {
    const file = path.join(this.home, SPARKMAGIC_SETTINGS);
    const content = {
      kernel_python_credentials: { url, username: '', password: '', auth: 'None' },
      custom_headers: { 'X-Requested-By': 'test' },
      livy_session_startup_timeout_seconds: 180,
      heartbeat_refresh_seconds: 1,
      use_auto_viz: false,
      ...settings
    };
    fs.rmSync(file, { force: true });
    if (url) {
      fs.writeFileSync(file, JSON.stringify(content));
    }
  }

  /** Let the tasks that wait at a gate of workloads.py go on. */
  open(gate: string): void {
    fs.writeFileSync(path.join(this.home, 'gates', gate), '');
  }

  async stop(): Promise<void> {
    await stop(this._child);
    fs.rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }
}
