// The archive's own Node.js: conda-forge's build, and the libraries that it needs beside glibc.
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { filesAt, notice } from './notices.js';

/** Node.js 20 is the only line that conda-forge has kept building for this glibc. */
const NODE = 'nodejs=20.20.2';
const OLDEST_GLIBC = '2.17';
/** Their packages hold only the exception to this licence, and name the licence itself. */
const GCC_LICENCE = '/usr/share/common-licenses/GPL-3';

async function createEnvironment(prefix, packages, options = []) {
  const channel = ['--override-channels', '--channel', 'conda-forge', '--platform', 'linux-64'];
  const create = ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, ...options];
  try {
    await execa('micromamba', [...create, ...packages], {
      env: { CONDA_OVERRIDE_GLIBC: OLDEST_GLIBC },
    });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    const message = 'micromamba is not on PATH. It is needed to get Node.js from conda-forge';
    throw new Error(message, { cause: error });
  }
}

/** Every library that a program needs, directly or not: those in the environment, and glibc's. */
async function librariesOf(prefix, program, patchelf) {
  const own = new Set();
  const system = new Set();
  const files = [program];
  for (const file of files) {
    for (const name of await patchelf('--print-needed', file)) {
      const path = join(prefix, 'lib', name);
      if (!existsSync(path)) {
        system.add(name);
      } else if (!own.has(name)) {
        own.add(name);
        files.push(path);
      }
    }
  }
  return { own: [...own], system: [...system] };
}

/**
 * Makes the program name every library itself, with the path of its own ones. The loader then tries
 * no other folder of the installation, which saves 70 calls to the file system at each start.
 * LD_LIBRARY_PATH, as modules set it, cannot replace these libraries either.
 */
async function linkDirectly(program, { own, system }, patchelf) {
  for (const name of await patchelf('--print-needed', program)) {
    await patchelf('--remove-needed', name, program);
  }
  await patchelf('--remove-rpath', program);
  // Each goes to the front of the list.
  const needed = [...own.map(name => `$ORIGIN/${name}`), ...system];
  for (const name of needed.toReversed()) await patchelf('--add-needed', name, program);
}

function noticeOfPackage(prefix, record) {
  const { name, version, build, license, files } = record;
  const installed = files.filter(file => file.startsWith('share/licenses/'));
  const terms = [
    ...filesAt(join(record.extracted_package_dir, 'info/licenses')),
    ...installed.map(file => join(prefix, file)),
    ...(license.startsWith('GPL-3') ? [GCC_LICENCE] : []),
  ];
  if (terms.length === 0) throw new Error(`conda-forge's ${name} holds no licence file`);
  const facts = [
    `${name} ${version}`,
    `Licence: ${license}. From conda-forge, build ${build}, whose recipe names the source code.`,
  ];
  return notice(facts, terms);
}

/** The notices of the packages that these files of the environment belong to. */
function noticesFor(prefix, shipped) {
  const folder = join(prefix, 'conda-meta');
  const records = readdirSync(folder)
    .filter(name => name.endsWith('.json'))
    .map(name => JSON.parse(readFileSync(join(folder, name), 'utf8')))
    .filter(({ files }) => files.some(file => shipped.includes(file)));
  const opening =
    'runtime/ holds these programs and libraries, each under its own terms. They are unchanged,\n' +
    'except for the list of libraries in runtime/node and the folder of settings in libcrypto.\n';
  return [opening, ...records.map(record => noticeOfPackage(prefix, record))].join('\n');
}

/** Fills `folder` with the program "node" and its libraries. Returns their notices. */
export async function writeRuntime(folder, scratch) {
  const prefix = join(scratch, 'node');
  const tools = join(scratch, 'tools');
  // OpenSSL reads its settings from the prefix. On a cluster, anyone could put some under /tmp.
  await createEnvironment(prefix, [NODE], ['--relocate-prefix', '/nonexistent']);
  await createEnvironment(tools, ['patchelf']);
  const patchelf = async (...args) => {
    const { stdout } = await execa(join(tools, 'bin/patchelf'), args, { lines: true });
    return stdout;
  };

  const program = join(folder, 'node');
  mkdirSync(folder);
  copyFileSync(join(prefix, 'bin/node'), program);
  const libraries = await librariesOf(prefix, program, patchelf);
  for (const name of libraries.own) copyFileSync(join(prefix, 'lib', name), join(folder, name));
  await linkDirectly(program, libraries, patchelf);
  return noticesFor(prefix, ['bin/node', ...libraries.own.map(name => `lib/${name}`)]);
}
