/** How a cluster's Spark defaults changed from version to version. */

import type { IDefaultsVersion } from '../../model/endpoint';

export interface IChangedDefault {
  key: string;
  /** Undefined if the key was added. Likewise, `after` is undefined if the key was removed. */
  before?: string;
  after?: string;
}

export interface IDefaultsChange {
  version: IDefaultsVersion;
  /** Undefined for the oldest known version of a group, which has nothing to be compared with. */
  changes?: IChangedDefault[];
}

/**
 * What each version changed from the one before it in its group, newest first. An Ambari version
 * covers all files of a service, so versions that did not change Spark's defaults are left out.
 */
export function defaultsHistory(versions: readonly IDefaultsVersion[]): IDefaultsChange[] {
  const sorted = versions.toSorted((a, b) => b.version - a.version);
  return sorted.flatMap((version, position) => {
    const before = sorted.slice(position + 1).find(each => each.group === version.group)?.settings;
    if (!before) {
      return { version };
    }
    const changes = Object.keys({ ...before, ...version.settings })
      .sort()
      .map(key => ({ key, before: before[key], after: version.settings[key] }))
      .filter(change => change.before !== change.after);
    return changes.length ? { version, changes } : [];
  });
}
