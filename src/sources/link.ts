/** An address from a kernel or a cluster, if it is one that a page may link to. */
export function asLink(value: unknown): string | undefined {
  return typeof value === 'string' && /^https?:\/\//.test(value) ? value : undefined;
}

/** As `asLink`, but it also takes a path on Jupyter's own host, such as `/user/ada/proxy/4040/`. */
export function asLinkOrPath(value: unknown): string | undefined {
  return typeof value === 'string' && /^\/[\w~%.@-]/.test(value) ? value : asLink(value);
}
