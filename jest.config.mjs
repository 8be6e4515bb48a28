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
      roots: ['<rootDir>/test'],
      testMatch: ['<rootDir>/test/{unit,monitor}/**/*.test.ts']
    },
    {
      ...compiled,
      displayName: 'views',
      roots: ['<rootDir>/test'],
      testMatch: ['<rootDir>/test/views/**/*.test.{ts,tsx}'],
      testEnvironment: 'jsdom',
      setupFilesAfterEnv: ['@testing-library/jest-dom']
    }
  ]
};
