import js from '@eslint/js'
import globals from 'globals'

export default [
  { ignores: ['**/target/'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  { files: ['*.js', '**/src/test/**/*.{js,mjs}', 'load-tests/shaped/*.mjs'], languageOptions: { globals: globals.node } },
  { files: ['**/src/{main,test}/resources/**/*.{js,mjs}', 'browser/src/main/**'], languageOptions: { globals: globals.browser } },
  { files: ['**/test/pages/{page,released}.js', 'load-tests/shaped/player.js'], languageOptions: { globals: globals.browser } },
  { files: ['**/dashboard/*.js'], languageOptions: { globals: { Hls: 'readonly', uPlot: 'readonly', videojs: 'readonly' } } }
]
