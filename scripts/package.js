// Writes the release archive, from the built command and conda-forge's Node.js.
//
//   node scripts/package.js FOLDER
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { writeRuntime } from './runtime.js';

const SHIPPED = [
  'bin',
  'bundle',
  'docs',
  'examples',
  'templates',
  'CHANGELOG.md',
  'CONTRIBUTING.md',
  'README.md',
  'package.json',
];
/** Whoever unpacks it owns it, and everyone may read it, whatever the builder's umask. */
const TAR_OPTIONS = [
  '--sort=name',
  '--owner=0',
  '--group=0',
  '--numeric-owner',
  '--mode=a+rX,go-w',
];

async function fillFolder(root, scratch) {
  for (const name of SHIPPED) cpSync(name, join(root, name), { recursive: true });
  cpSync('packaging/hpcgen', join(root, 'bin/hpcgen'));
  // Started by itself, it would look for Node.js on PATH.
  chmodSync(join(root, 'bin/hpcgen.js'), 0o644);
  const runtimeNotices = await writeRuntime(join(root, 'runtime'), scratch);
  await execa(join(root, 'runtime/node'), ['scripts/code-cache.js', join(root, 'bundle')]);
  const bundleNotices = readFileSync('bundle/NOTICES.txt', 'utf8');
  writeFileSync(join(root, 'NOTICES.txt'), `${runtimeNotices}\n${bundleNotices}`);
}

const outputFolder = resolve(process.argv[2]);
process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const name = `hpcgen-${version}-linux-x64`;
const archive = join(outputFolder, `${name}.tar.gz`);
const scratch = mkdtempSync(join(tmpdir(), 'hpcgen-package-'));
try {
  await fillFolder(join(scratch, name), scratch);
  mkdirSync(outputFolder, { recursive: true });
  await execa('tar', [...TAR_OPTIONS, '-czf', `${archive}.partial`, '-C', scratch, name]);
  renameSync(`${archive}.partial`, archive);
  console.log(`Wrote ${archive} (${(statSync(archive).size / 1e6).toFixed(1)} MB)`);
} catch (error) {
  console.error(`Cannot write ${archive}: ${error.message}`);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
