import { asText } from '../../../../model/values/json';
import { isFileListing } from '../../../../model/application/records';
import { readOf, SCAN } from '../../../inputs-and-outputs';
import { formatCount, plural, wholeSeconds } from '../../../format';
import { partitionColumnsOf } from '../../../plan/columns';
import { operatorsOf, sqlIdOf } from '../../../plan/operators';
import { sourceName } from '../../../plan/wording';
import { sum } from '../../../statistics';
import { estimatedCost, type Rule } from '../../rule';
import { accountedMs } from '../../stage-facts';

/** If the query reads more than this share of the listed folders, naming them would save little. */
const MAX_READ_SHARE = 0.2;

/** A reader lists every folder of a table before it knows the filter, which then keeps a few. */
export const slowListing: Rule = input => {
  const listings = input.attempts.filter(stage => isFileListing(stage.record.row.description));
  const scans = (listings.length ? input.queries : []).flatMap(query =>
    operatorsOf(query)
      .filter(each => SCAN.test(each.name))
      .map(scan => ({ query, scan, read: readOf(scan) }))
  );
  return listings.flatMap(stage => {
    const [, count, firstPath = ''] =
      /for (\d+) paths:<br\/>([^<,]*)/.exec(asText(stage.record.row.description) ?? '') ?? [];
    // Only reads by path count, since Spark does not list every folder of a table in the catalog.
    const own = scans.filter(({ read }) => !read.table && firstPath.startsWith(`${read.path}/`));
    const [first] = own;
    const folders = sum(own, ({ scan }) => scan.metric('number of partitions read') ?? Infinity);
    const [column] = first ? partitionColumnsOf(first.scan) : [];
    if (!first || !column || folders > MAX_READ_SHARE * Number(count)) {
      return [];
    }
    const ms = accountedMs([stage], input);
    const name = sourceName(first.read) ?? 'a table';
    return {
      message: `Spark took ${wholeSeconds(ms)} to list ${plural(Number(count), 'folder')} of ${name}, and then read ${formatCount(folders)}.`,
      advice: `It lists them before it knows the filter. Give the reader only the folders that you need, such as ${name}/${column}=…, and the table's own path as the option basePath.`,
      sqlId: sqlIdOf(first.query),
      blames: { operator: first.scan },
      cause: `listing ${name}`,
      ...estimatedCost(ms, input)
    };
  });
};
