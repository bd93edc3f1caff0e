// Compiles src/ into dist/. `npm install --global git+…` runs this without the development
// dependencies, so it fetches them when the compiler is missing.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const compiler = 'node_modules/typescript/bin/tsc';
if (!existsSync(compiler)) {
  const install = ['ci', '--ignore-scripts', '--include=dev', '--global=false', '--prefix', '.'];
  execFileSync('npm', install, { stdio: ['ignore', 2, 2] });
}
rmSync('dist', { recursive: true, force: true });
try {
  execFileSync(process.execPath, [compiler], { stdio: 'inherit' });
} catch {
  process.exit(1);
}
