import { sum } from '../statistics';
import type { IFinding } from './rule';

/**
 * Groups findings by kind. Errors come first, then warnings, and then whatever lost most time. That
 * order holds both among the groups and within each group.
 */
export function rankByKind<T extends IFinding>(findings: readonly T[]): T[][] {
  const rank = (a: readonly T[], b: readonly T[]): number => {
    const has = (group: readonly T[], severity: string): number =>
      Number(group.some(each => each.severity === severity));
    return (
      has(b, 'error') - has(a, 'error') ||
      has(b, 'warning') - has(a, 'warning') ||
      sum(b, each => each.lostMs ?? 0) - sum(a, each => each.lostMs ?? 0)
    );
  };
  return [...new Set(findings.map(each => each.kind))]
    .map(kind => findings.filter(each => each.kind === kind).sort((a, b) => rank([a], [b])))
    .sort(rank);
}
