import js from '@eslint/js';
import globals from 'globals';

// Paths are from the repository's root.
export default [
  { ignores: ['libs/report/vendor'] },
  js.configs.recommended,
  { rules: { 'eqeqeq': 'error', 'prefer-const': 'error', 'max-len': ['error', 120] } },
  { files: ['tests/**'], languageOptions: { globals: globals.node } },
  {
    files: ['libs/report/**'],
    languageOptions: { sourceType: 'script', globals: { ...globals.browser, d3: 'readonly' } },
    rules: {
      'no-restricted-properties': ['error', ...['html', 'innerHTML', 'outerHTML', 'insertAdjacentHTML']
        .map(property => ({ property, message: "Users' text must stay text." }))],
    },
  },
];
