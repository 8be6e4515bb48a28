/** The same cases as for the server's mask, in test_masking.py. */

import { maskSetting, maskText } from '../../src/analysis/secrets/mask';
import cases from '../support/secrets.json';

const SECRET = 'hunter2hunter2hunter2';

test.each(cases.keys)('%s is masked by its key', key => {
  expect(maskSetting(key, SECRET)).toBe('********');
});

test.each(cases.withinText)('the secret in %s is masked, and the rest stays', form => {
  const ending = `********${form.split('{}')[1]}`;
  expect(maskText(form.replace('{}', SECRET)).slice(-ending.length)).toBe(ending);
  expect(maskSetting('spark.a', form.replace('{}', SECRET))).not.toContain(SECRET);
});

test.each(cases.quoted)('the quoted secret in %s is masked whole', form => {
  expect(maskText(form.replace('{}', SECRET))).not.toContain(SECRET);
});

test.each(Object.entries(cases.harmless))('%s is shown', (key, value) => {
  expect(maskSetting(key, value)).toBe(value);
});
