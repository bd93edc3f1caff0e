// Packs the command into bundle/. Every task starts it afresh, and on Lustre or GPFS each file that
// it opens is a request to a metadata server. So all that a task can need is in one file.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { noticesFor } from './notices.js';

const FOR_NODE = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Node.js loads CommonJS with fewer calls to the file system than an ES module.
  format: 'cjs',
  logLevel: 'warning',
  metafile: true,
};

const FROM_MODULES = {
  ...FOR_NODE,
  define: { 'import.meta.url': 'bundleUrl' },
  banner: {
    js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename).href;",
  },
};

const COMMAND = `
export { main } from './src/cli/main.ts';
export const serve = async () => (await import('./src/remote/server/serve.ts')).serve();
`;

const CHART_MODULES = ['charts', 'components', 'core', 'renderers'].map(name => `echarts/${name}`);

/** The charting library is large, and only an HTML report needs it. */
const separateCharts = {
  name: 'separate-charts',
  setup({ onResolve }) {
    const filter = new RegExp(`^(${CHART_MODULES.join('|')})$`);
    onResolve({ filter }, () => ({ path: './echarts.cjs', external: true }));
  },
};

const fromText = contents => ({ contents, resolveDir: '.' });

/** Node.js reads ASCII faster, and keeps it in half the memory. */
function finishCommand() {
  const escape = character => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  // esbuild leaves other characters only in comments and regular expressions.
  const source = readFileSync('bundle/main.cjs', 'utf8').replace(/[\x80-\uffff]/g, escape);
  const hash = createHash('sha256').update(source).digest('hex');
  writeFileSync('bundle/main.cjs', `${source}// ${hash}\n`);
  execFileSync(process.execPath, ['scripts/code-cache.js', 'bundle']);
}

export async function writeBundle() {
  const results = await Promise.all([
    build({
      ...FROM_MODULES,
      stdin: fromText(COMMAND),
      outfile: 'bundle/main.cjs',
      alias: { 'string-width': './scripts/ascii-width.cjs' },
      plugins: [separateCharts],
    }),
    build({
      ...FROM_MODULES,
      entryPoints: ['src/workloads/suffix/mapper/map-worker.ts'],
      outfile: 'bundle/map-worker.cjs',
    }),
    build({
      ...FROM_MODULES,
      stdin: fromText(CHART_MODULES.map(name => `export * from '${name}';`).join('\n')),
      outfile: 'bundle/echarts.cjs',
      minify: true,
    }),
    // ssh2 works without its native parts, but installing it tries to compile them.
    build({
      ...FOR_NODE,
      entryPoints: ['ssh2'],
      outfile: 'bundle/ssh2.cjs',
      external: ['cpu-features', '*.node'],
    }),
  ]);
  finishCommand();
  const sources = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  writeFileSync('bundle/NOTICES.txt', noticesFor(sources));
}
