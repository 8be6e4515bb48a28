import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  globalIgnores(['.venv', '.cache', 'lib', 'dist', 'sparkwatch', 'test-results']),
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { curly: 'error', eqeqeq: 'error' } },
  { files: ['*.mjs', 'scripts/**', 'test/**/*.mjs'], languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.{ts,tsx}'],
    ignores: ['src/platform.d.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'react-hooks': reactHooks },
    rules: {
      'react-hooks/rules-of-hooks': 'error',
      'react-hooks/exhaustive-deps': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      // Lumino's signals take a method and its `this` apart.
      '@typescript-eslint/unbound-method': 'off',
      '@typescript-eslint/naming-convention': [
        'error',
        { selector: 'interface', format: ['PascalCase'], custom: { regex: '^I[A-Z]', match: true } }
      ],
      'no-restricted-syntax': [
        'error',
        {
          selector: "[name='dangerouslySetInnerHTML'], [name='innerHTML']",
          message: "Text from Spark is the user's text, and stays text."
        }
      ]
    }
  }
);
