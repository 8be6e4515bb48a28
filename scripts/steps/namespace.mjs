import { IS_ROOT, output } from './shell.mjs';

const UNSHARE = ['unshare', '--net', '--uts', ...(IS_ROOT ? [] : ['--map-root-user'])];

/** Whether this user may give a command a network of its own. */
export function hasNamespaces() {
  return output([...UNSHARE, 'true']) !== undefined;
}

/**
 * What goes before a command to give it a network of its own, with only loopback. It needs
 * iproute2. Undefined where such a network cannot be had.
 * @param {string} hostName
 */
export function loopbackOnly(hostName) {
  const setUp = `ip link set lo up && hostname ${hostName} && exec "$@"`;
  const prefix = [...UNSHARE, 'sh', '-c', setUp, 'sh'];
  return output([...prefix, 'true']) === undefined ? undefined : prefix;
}
