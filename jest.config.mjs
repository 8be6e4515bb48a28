const compiled = {
  transform: {
    '\\.tsx?$|zstddec|tinyqueue': [
      'ts-jest',
      {
        tsconfig: {
          isolatedModules: true,
          allowJs: true,
          esModuleInterop: true,
          jsx: 'react',
          module: 'commonjs',
          moduleResolution: 'node'
        }
      }
    ]
  },
  // These two packages come only as ES modules, so they are compiled too.
  transformIgnorePatterns: ['/node_modules/(?!zstddec/|tinyqueue/)']
};

export default {
  projects: [
    {
      ...compiled,
      displayName: 'node',
      // Looking up a global in Jest's sandbox is slow, and the readers of logs use these in loops.
      sandboxInjectedGlobals: ['Math', 'Number', 'Object', 'String', 'Uint8Array'],
      roots: ['<rootDir>/test'],
      testMatch: ['<rootDir>/test/{unit,monitor}/**/*.test.ts']
    },
    {
      ...compiled,
      displayName: 'views',
      roots: ['<rootDir>/test'],
      testMatch: ['<rootDir>/test/views/**/*.test.{ts,tsx}'],
      testEnvironment: '<rootDir>/test/views/support/environment.mjs',
      setupFilesAfterEnv: ['<rootDir>/test/views/support/setup.ts'],
      transform: {
        ...compiled.transform,
        '\\.md$': '<rootDir>/test/views/support/markdown-as-text.mjs'
      },
      // d3's packages are ES modules too, but each has a bundle that needs no compiling.
      moduleNameMapper: { '^(d3-[a-z]+)$': '<rootDir>/node_modules/$1/dist/$1.js' }
    }
  ]
};
