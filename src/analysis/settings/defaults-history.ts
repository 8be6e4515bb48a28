import type { IDefaultsVersion } from '../../model/endpoint';

export interface IChangedDefault {
  key: string;
  /** Undefined where the key was added, or removed. */
  before?: string;
  after?: string;
}

export interface IDefaultsChange {
  version: IDefaultsVersion;
  /** Undefined for a group's oldest version that is known. */
  changes?: IChangedDefault[];
}

/**
 * Each version against the one before it in its group, newest first. A version spans all of a
 * service's files, so one that left Spark's defaults alone is left out.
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
