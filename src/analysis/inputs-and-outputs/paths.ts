/** Other forms of a path that Spark read or wrote. */

const AZURE = /^(abfs|wasb)s?:\/\/([\w$-]+)@([a-z\d]+\.(?:dfs|blob)\.[a-z\d.]+)\/?([^*?[{]*)(.?)/i;

/** A path without its scheme and host: `s3a://bucket/a/b` gives `/a/b`. */
export function relativePath(path: string): string {
  return path.replace(/^[a-z][\w+.-]+:(?:\/\/[^/]*)?/i, '');
}

/**
 * A link that opens a Data Lake or Blob Storage path in Azure Storage Explorer (a "direct link",
 * version 2). A path with a wildcard leads to the folder that holds the matches.
 */
export function storageExplorerLink(path: string, tenantId = ''): string | undefined {
  const [, scheme, container = '', host, start = '', wildcard] = AZURE.exec(path) ?? [];
  if (!scheme) {
    return undefined;
  }
  const within = wildcard ? start.replace(/[^/]*$/, '') : start;
  const [ofContainer, ofPath] =
    scheme.toLowerCase() === 'abfs'
      ? ['fileSystem', 'fileSystemPath']
      : ['blobContainer', 'blobPath'];
  const fields = {
    v: '2',
    tenantId,
    type: within ? ofPath : ofContainer,
    path: within,
    container,
    serviceEndpoint: `https://${host}/`
  };
  const given = Object.entries(fields).filter(([, value]) => value);
  return `storageexplorer://?${given.map(([key, value]) => `${key}=${encodeURIComponent(value)}`).join('&')}`;
}
