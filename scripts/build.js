// Compiles the library into dist/ and the command into bundle/. `npm install --global git+…` runs
// this without the development dependencies, so it fetches them when the compiler is missing.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const compiler = 'node_modules/typescript/bin/tsc';
if (!existsSync(compiler)) {
  const install = ['ci', '--ignore-scripts', '--include=dev', '--global=false', '--prefix', '.'];
  execFileSync('npm', install, { stdio: ['ignore', 2, 2] });
}
for (const folder of ['dist', 'bundle']) rmSync(folder, { recursive: true, force: true });
const { build } = await import('esbuild');
if (process.argv.includes('--no-types')) {
  // The same library without its type declarations, in a tenth of the time.
  await build({ entryPoints: ['src/**/*.ts'], outdir: 'dist', target: 'node20' });
} else {
  try {
    // `npm run lint` checks the types. An installation need not wait for that.
    execFileSync(process.execPath, [compiler, '--noCheck'], { stdio: 'inherit' });
  } catch {
    process.exit(1);
  }
}

const { writeBundle } = await import('./bundle.js');
await writeBundle();
