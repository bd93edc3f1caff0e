// Compiles the library into dist/ and the command into bundle/. `npm install --global git+…` runs this
// without the development dependencies, so it fetches them when the compiler is missing.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const compiler = 'node_modules/typescript/bin/tsc';
if (!existsSync(compiler)) {
  const install = ['ci', '--ignore-scripts', '--include=dev', '--global=false', '--prefix', '.'];
  execFileSync('npm', install, { stdio: ['ignore', 2, 2] });
}
for (const folder of ['dist', 'bundle']) rmSync(folder, { recursive: true, force: true });
try {
  execFileSync(process.execPath, [compiler], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

// Every merge task starts Node.js afresh. Opening several hundred modules one by one takes longer than most
// merges, above all on shared storage, so the command is packed into a few files.
const { build } = await import('esbuild');
await build({
  entryPoints: ['src/cli/main.ts'],
  outdir: 'bundle',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  alias: { 'string-width': './scripts/ascii-width.cjs' },
  // Dependencies written as CommonJS require Node's own modules.
  banner: { js: "import { createRequire as requireFor } from 'node:module'; const require = requireFor(import.meta.url);" },
});

// The charting library ships only inside the bundle, which spares every installation its 60 MB. Its terms must go with it.
const terms = ['echarts/NOTICE', 'echarts/LICENSE', 'echarts/licenses/LICENSE-d3', 'zrender/LICENSE'];
writeFileSync('bundle/NOTICES.txt', terms.map(name => `${name}\n\n${readFileSync(`node_modules/${name}`, 'utf8')}`).join('\n\n'));
