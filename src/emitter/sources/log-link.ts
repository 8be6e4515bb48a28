/**
 * Reads an executor's log through the link that Spark gives, which is a page of a standalone worker
 * or of YARN.
 */

import type { LookupAddress } from 'node:dns';
import dns from 'node:dns/promises';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { text as textOf } from 'node:stream/consumers';

import protocol from '../../../sparkwatch/contract/protocol.json';

export const PAGE_BYTES = 1_000_000;
const TIME_LIMIT_MS = 20_000;
const ENTITIES: Partial<Record<string, string>> = {
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  '#39': "'",
  amp: '&'
};

/** The address policy: link-local, multicast, and clouds' metadata services. */
const REFUSED = new net.BlockList();
for (const network of protocol.refusedNetworks) {
  const [address = '', prefix] = network.split('/');
  REFUSED.addSubnet(address, Number(prefix), familyOf(address));
}

export function isRefused(address: string): boolean {
  return REFUSED.check(address, familyOf(address));
}

/** Rejects if the host has no address, or one that is refused. `name` is what the error calls it. */
export async function allowedAddressesOf(host: string, name = host): Promise<LookupAddress[]> {
  const addresses = await dns.lookup(host.replace(/^\[|\]$/g, ''), { all: true });
  if (addresses.some(each => isRefused(each.address))) {
    throw new Error(`${name} is a link-local or metadata address`);
  }
  return addresses;
}

function familyOf(address: string): net.IPVersion {
  return net.isIPv6(address) ? 'ipv6' : 'ipv4';
}

/** Reads up to `PAGE_BYTES` of the log, from byte `offset`. */
export async function readLink(link: string, offset: number): Promise<string> {
  const url = new URL(link);
  const isWorker = /\/logPage\/?$/.test(url.pathname);
  url.pathname = url.pathname.replace(/\/logPage\/?$/, '/log/');
  const range = isWorker
    ? { offset, byteLength: PAGE_BYTES }
    : { start: offset, end: offset + PAGE_BYTES };
  Object.entries(range).forEach(([key, value]) => url.searchParams.set(key, `${value}`));
  const text = await download(url);
  const page = isWorker
    ? /^==== Bytes .*\n([^]*)$/.exec(text)
    : /<pre[^>]*>([^]*?)<\/pre>/.exec(text);
  if (!page) {
    throw new Error(`${url.host} sent a page with no log in it`);
  }
  const [, log = ''] = page;
  return isWorker
    ? log
    : log.replace(/&(#?\w+);/g, (whole, name: string) => ENTITIES[name] ?? whole);
}

/** The connection goes to the addresses that were checked, and no redirect is followed. */
async function download(url: URL): Promise<string> {
  const addresses = await allowedAddressesOf(url.hostname, url.host);
  const lookup: net.LookupFunction = (_, __, found) => found(null, addresses);
  const options = { lookup, autoSelectFamily: true, signal: AbortSignal.timeout(TIME_LIMIT_MS) };
  const response = await new Promise<http.IncomingMessage>((resolve, reject) =>
    (url.protocol === 'https:' ? https : http).get(url, options, resolve).on('error', reject)
  );
  const text = await textOf(response);
  if (response.statusCode !== 200) {
    throw new Error(`${url.host} answered HTTP ${response.statusCode}`);
  }
  return text;
}
