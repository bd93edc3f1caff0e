import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import imports from './scripts/eslint-imports.js';

// Each list builds on the one before it.
const STORED = ['profile', 'run-folder'];
const PLANNING = [...STORED, 'model', 'launch', 'workloads', 'planner'];
const RUNNING = [...PLANNING, 'report', 'calibrate', 'runs'];
const WORKLOADS = [...STORED, 'formats', 'model', 'partition', 'merge', 'report', 'workloads'];

// The folders of src/ that each may import, beside the files at the top of src/.
// docs/architecture.md has the same table.
const layers = {
  formats: [],
  profile: [],
  'run-folder': ['profile'],
  partition: ['formats'],
  merge: ['formats'],
  model: STORED,
  launch: STORED,
  report: [...STORED, 'model'],
  workloads: WORKLOADS,
  'workloads/illumina/bcl': ['formats'],
  'workloads/bisulfite': WORKLOADS,
  'workloads/bisulfite/calling': ['formats'],
  'workloads/suffix/mapper': ['formats'],
  stream: [...STORED, 'formats', 'workloads'],
  planner: PLANNING,
  site: PLANNING,
  calibrate: [...PLANNING, 'formats'],
  capacity: [...PLANNING, 'report'],
  runs: RUNNING,
  remote: RUNNING,
  api: [...RUNNING, 'remote', 'site', 'capacity', 'stream', 'merge'],
  cli: [...RUNNING, 'api', 'site', 'capacity', 'merge'],
  'index.ts': ['api'],
};

const importRules = {
  layers,
  // A folder with such a file is one tool, or one scheduler. Only its registry may import it.
  entryFiles: { workloads: 'tool.ts', launch: 'scheduler.ts' },
  // The exceptions: tools that are built on another.
  sharedPlugins: { 'workloads/bisulfite': ['workloads/reads/bowtie2'] },
};

export default defineConfig(
  { ignores: ['dist', 'bundle', '.tap', 'demo-output', 'release'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      curly: ['error', 'multi-line'],
      'no-nested-ternary': 'error',
      // Prettier leaves long strings and comments as they are.
      'max-len': ['error', { code: 100, ignoreRegExpLiterals: true, ignoreUrls: true }],
    },
  },
  { files: ['bin/*.js'], languageOptions: { sourceType: 'script', ecmaVersion: 5 } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    plugins: { hpcgen: { rules: { imports } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'hpcgen/imports': ['error', importRules],
    },
  },
  {
    files: ['test/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'CallExpression[callee.property.name=/^(ok|notOk)$/] > ' +
            'LogicalExpression[operator="&&"]:first-child',
          message: 'Assert one fact at a time, so that a failure shows its values.',
        },
      ],
    },
  },
);
