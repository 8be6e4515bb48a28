// Holds src/ to the rules in .dependency-cruiser.mjs, and to one more: no circle among siblings.
import { cruise, format } from 'dependency-cruiser';

import config from '../.dependency-cruiser.mjs';
import { circlesAmongSiblings } from './steps/sibling-circles.mjs';

const ruleSet = { forbidden: config.forbidden };
const { output } = await cruise(
  ['src'],
  { ...config.options, ruleSet, validate: true },
  config.options?.enhancedResolveOptions
);
const result = /** @type {import('dependency-cruiser').ICruiseResult} */ (output);
const circles = circlesAmongSiblings(
  result.modules.flatMap(({ source, dependencies }) =>
    dependencies.map(({ resolved }) => ({ from: source, to: resolved }))
  )
);
for (const circle of circles) {
  const imports = circle.map(({ from, to }) => `\n      ${from} → ${to}`);
  console.log(`  error circle-among-siblings:${imports.join('')}`);
}
if (result.summary.error > 0) {
  console.log((await format(result, { outputType: 'err' })).output);
}
process.exitCode = result.summary.error + circles.length > 0 ? 1 : 0;
