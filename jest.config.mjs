export default {
  roots: ['<rootDir>/test/unit'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { tsconfig: { isolatedModules: true, module: 'commonjs', moduleResolution: 'node' } }
    ]
  }
};
