// The direction of imports in src/. Type-only and dynamic imports count like any other.
// scripts/check-imports.mjs applies these rules, and docs/architecture.md gives the reasons.

/** Each folder of src/, with the other folders that it may import. */
const LAYERS = {
  model: [],
  sources: ['model'],
  analysis: ['model'],
  gateway: ['model', 'sources'],
  monitor: ['model', 'sources', 'analysis', 'gateway'],
  views: ['model', 'analysis'],
  emitter: ['model', 'sources', 'analysis'],
  'hosts/jupyterlab': ['model', 'sources', 'analysis', 'gateway', 'monitor', 'views'],
  'hosts/report': ['model', 'sources', 'analysis', 'gateway', 'views'],
  'hosts/kernel': ['model', 'sources', 'analysis', 'gateway', 'monitor'],
  'hosts/cli': ['model', 'sources', 'analysis', 'gateway', 'monitor', 'emitter']
};
const ENTRY_POINTS = '^src/(index|tokens)\\.ts$';
/** The worker runs without a page, so it may use none of the page's packages. */
const WORKER = 'hosts/jupyterlab/worker';

/** Packages that tie code to a host, with the only folders that may import them. */
const PACKAGES = {
  jupyterlab: { names: '@jupyterlab/|@codemirror/', only: ['hosts/jupyterlab'] },
  'lumino-without-dom': {
    names: '@lumino/(signaling|polling|coreutils)/',
    only: ['hosts/jupyterlab', 'monitor']
  },
  lumino: { names: '@lumino/(?!(signaling|polling|coreutils)/)', only: ['hosts/jupyterlab'] },
  'react-and-vega': {
    names: '(@types/)?react(-dom)?/|vega',
    only: ['views', 'hosts/jupyterlab', 'hosts/report']
  }
};

const inside = (/** @type {string[]} */ folders) => `^src/(${folders.join('|')})/`;
const installed = (/** @type {string} */ names) => `node_modules/(${names})`;

/** @type {import('dependency-cruiser').IForbiddenRuleType[]} */
const rules = [
  { name: 'circle-of-files', from: {}, to: { circular: true } },
  { name: 'not-found', from: {}, to: { couldNotResolve: true } },
  ...Object.entries(LAYERS).map(([layer, below]) => ({
    name: `${layer}-imports-only-${below.join('-') || 'itself'}`,
    from: { path: inside([layer]) },
    to: { path: '^src/', pathNot: inside([layer, ...below]) }
  })),
  {
    name: 'entry-points-import-only-hosts/jupyterlab',
    from: { path: ENTRY_POINTS },
    to: { pathNot: inside(['hosts/jupyterlab']) }
  },
  {
    name: 'folder-is-missing-from-LAYERS',
    from: { path: '^src/', pathNot: [inside(Object.keys(LAYERS)), ENTRY_POINTS] },
    to: {}
  },
  ...Object.entries(PACKAGES).map(([name, { names, only }]) => ({
    name: `${name}-only-in-${only.join('-')}`,
    from: { pathNot: inside(only) },
    to: { path: installed(names) }
  })),
  {
    name: 'worker-has-no-page',
    from: { path: inside([WORKER]) },
    to: {
      path: [inside(['views']), ...Object.values(PACKAGES).map(({ names }) => installed(names))]
    }
  },
  {
    name: 'node-only-in-hosts/cli-emitter',
    from: { pathNot: inside(['hosts/cli', 'emitter']) },
    to: { dependencyTypes: ['core'] }
  }
];

/** @type {import('dependency-cruiser').IConfiguration} */
export default {
  forbidden: rules.map(rule => ({ ...rule, severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: {
      exportsFields: ['exports'],
      conditionNames: ['import', 'require', 'node', 'default'],
      mainFields: ['module', 'main', 'types']
    }
  }
};
