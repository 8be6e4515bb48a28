import schema from '../../schema/plugin.json';
import released from '../support/released/settings.json';
import type { Row } from '../support/logs';

const choicesOf = ({ oneOf, items }: Row): string[] =>
  oneOf?.map((choice: Row) => choice.const) ?? items?.enum ?? [];

// JupyterLab drops all of a person's settings if one of them does not fit the schema.
test.each(Object.entries<Row>(released))('%s takes every value that it took', (name, before) => {
  const now = (schema.properties as Row)[name];
  expect(now.type).toBe(before.type);
  expect(now.minimum ?? -Infinity).toBeLessThanOrEqual(before.minimum ?? -Infinity);
  expect(now.maximum ?? Infinity).toBeGreaterThanOrEqual(before.maximum ?? Infinity);
  expect(choicesOf(now)).toEqual(expect.arrayContaining(choicesOf(before)));
});
