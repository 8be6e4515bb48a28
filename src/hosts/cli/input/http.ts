/** Requests to Spark's REST API. Error messages never include a login that is part of the URL. */

import fs from 'node:fs';

import { InputError } from '../../../model/recording/reading';

const CAUSES: Partial<Record<string, string>> = {
  ECONNREFUSED: 'refuses the connection. Check the port, and that it is still running',
  ENOTFOUND: 'has a name that does not resolve',
  EAI_AGAIN: 'has a name that does not resolve',
  UND_ERR_CONNECT_TIMEOUT: 'does not answer',
  UND_ERR_HEADERS_TIMEOUT: 'did not answer in time',
  UND_ERR_SOCKET: 'closed the connection'
};

export class SparkServer {
  /**
   * `base` is the path of Spark's UI on the host of `url`. `name` is what error messages call the
   * server.
   */
  constructor(
    url: URL,
    base: string,
    readonly name = url.origin + base
  ) {
    const login = Buffer.from(unescape(`${url.username}:${url.password}`), 'latin1');
    this._base = url.origin + base;
    this._headers = url.username ? { Authorization: `Basic ${login.toString('base64')}` } : {};
  }

  /** Gets `api/v1/applications` followed by `tail`. Returns null for a 404. */
  async json(tail: string): Promise<unknown> {
    const response = await this._get(tail);
    const text = await response.text().catch(this._fail);
    const { status } = response;
    if (status === 401 || status === 403) {
      throw new InputError(
        `${this.name} refuses access (HTTP ${status}). A login goes in the URL: https://user:password@host`
      );
    }
    if (!response.ok && status !== 404) {
      throw new InputError(`${this.name} answered HTTP ${status}.`);
    }
    try {
      return response.ok ? JSON.parse(text) : null;
    } catch {
      throw new InputError(`${this.name} did not send JSON. Check the URL, and for a login page.`);
    }
  }

  /** Saves a zip to `file` and returns its size, which is 0 if the server sends no zip. */
  async download(tail: string, file: string, onProgress: (bytes: number) => void): Promise<number> {
    const response = await this._get(tail);
    if (
      !response.ok ||
      !response.body ||
      response.headers.get('content-type')?.startsWith('text/')
    ) {
      await response.body?.cancel();
      return 0;
    }
    let size = 0;
    const write = (chunk: Uint8Array): void => {
      fs.appendFileSync(file, chunk);
      onProgress((size += chunk.length));
    };
    // A dropped connection is no error here. The zip is then read like any other that is cut off.
    await response.body
      .pipeTo(new WritableStream({ write }))
      .catch((error: Error) => error instanceof TypeError || this._fail(error));
    return size;
  }

  /** Follows redirects, which YARN's proxy needs, but never sends the login to another origin. */
  private async _get(tail: string): Promise<Response> {
    const url = new URL(`${this._base}/api/v1/applications${tail}`);
    const first = await fetch(url, { headers: this._headers, redirect: 'manual' }).catch(
      this._fail
    );
    const location = first.status >= 300 && first.status < 400 && first.headers.get('location');
    if (!location || !URL.canParse(location, url.href)) {
      return first;
    }
    await first.body?.cancel();
    // For a request from its own machine, YARN's proxy takes `/proxy/redirect/` for a loop and
    // returns an error page.
    const next = new URL(location.replace('/proxy/redirect/', '/proxy/'), url);
    const headers = next.origin === url.origin ? this._headers : {};
    return fetch(next, { headers }).catch(this._fail);
  }

  private readonly _fail = (error: Error): never => {
    const { code = '', message } = (error.cause ?? error) as NodeJS.ErrnoException;
    const advice = /CERT|SIGNATURE/.test(code)
      ? '. If your own CA signed it, set SSL_CERT_FILE or NODE_EXTRA_CA_CERTS'
      : '';
    throw new InputError(
      `${this.name} ${CAUSES[code] ?? `cannot be read (${message.trim()})${advice}`}.`
    );
  };

  private readonly _base: string;
  private readonly _headers: Record<string, string>;
}
