import { TestEnvironment } from 'jest-environment-jsdom';

/** jsdom, with the standard globals that it lacks and that reading an event log needs. */
export default class extends TestEnvironment {
  async setup() {
    await super.setup();
    Object.assign(this.global, { TextDecoder, TextEncoder, Uint8Array, fetch, structuredClone });
  }
}
