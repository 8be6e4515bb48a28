/** Apache Spark's own test logs and expected answers, which are kept outside the project. */

import fs from 'node:fs';
import path from 'node:path';

import { ROOT } from './processes';

export const GOLDEN = path.join(ROOT, '../shared/golden');

export const GOLDEN_IS_MISSING = `Apache Spark's test data is not in ${GOLDEN}. CONTRIBUTING.md says how to get it.`;

/** In CI nothing is skipped, so a test fails there if the data is missing. */
export const SKIPS_GOLDEN = !fs.existsSync(GOLDEN) && !process.env.CI;
