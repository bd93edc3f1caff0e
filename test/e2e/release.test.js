// The release archive, used by an ordinary user without Node.js on a cluster with accounts.
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import t from 'tap';
import { hpcgenVersion } from '../../dist/installation.js';
import { assertAtMost, assertWithin } from '../support/assertions.js';
import { blastFolder } from '../support/blast.js';
import { projectRoot, tool, words, workFolder } from '../support/command.js';
import { assertSameText, referenceOutput } from '../support/comparisons.js';
import { createEnvironment, hasMicromamba } from '../support/conda.js';
import { countCallsInto, tracing } from '../support/file-calls.js';
import { blocksOf, commandsIn, shapeOf, shownLines } from '../support/manual.js';
import { logIn, ordinaryUser, pathWithoutNode } from '../support/ordinary-user.js';
import { assertExit, textOf } from '../support/runs.js';
import { SEARCH, startSlurm, writeProfile } from '../support/slurm.js';
import { laptop, startSshd } from '../support/ssh.js';

if (!(await hasMicromamba(t))) process.exit();

const NAME = `hpcgen-${hpcgenVersion}-linux-x64`;
const top = workFolder(t);
chmodSync(top, 0o755);
const archive = join(top, `${NAME}.tar.gz`);
await Promise.all([
  tool([process.execPath, join(projectRoot, 'scripts/package.js'), top]),
  startSlurm(t, { siteUsers: [...new Set([ordinaryUser, userInfo().username])] }),
]);
const PATH = pathWithoutNode(join(top, 'programs'));

const software = join(top, "the lab's software");
mkdirSync(software);
await tool(['tar', '-xzf', archive, '-C', software]);
const root = join(software, NAME);
const launcher = join(root, 'bin/hpcgen');

const data = await blastFolder(t);
const expected = await referenceOutput(SEARCH, { cwd: data });
const runWithoutNode = (command, options) =>
  tool(command, { cwd: data, env: { PATH }, reject: false, stdin: 'ignore', ...options });

await t.test('the archive is small, and its programs need only glibc 2.17', async t => {
  assertAtMost(t, statSync(archive).size, 60e6);
  t.same(readdirSync(software), [NAME], 'it unpacks to one folder');
  for (const name of readdirSync(join(root, 'runtime'))) {
    const bytes = readFileSync(join(root, 'runtime', name), 'latin1');
    const minors = [...bytes.matchAll(/GLIBC_2\.(\d+)/g)].map(([, minor]) => Number(minor));
    assertAtMost(t, Math.max(0, ...minors), 17, `${name}: glibc`);
    t.notOk(bytes.includes('hpcgen-package-'), `${name}: names no folder of the build`);
  }
});

await t.test('it has the notices of what it bundles, and no licence of its own', async t => {
  const notices = textOf(root, 'NOTICES.txt');
  const { dependencies } = JSON.parse(textOf(root, 'package.json'));
  const runtime = words('nodejs icu libuv libzlib openssl libgcc libstdcxx');
  for (const name of [...Object.keys(dependencies), 'echarts', 'zrender', 'ssh2', ...runtime]) {
    t.match(notices, new RegExp(`^=+\n${name} \\d`, 'm'), name);
  }
  t.match(notices, 'GCC RUNTIME LIBRARY EXCEPTION');
  t.notOk(existsSync(join(root, 'LICENSE')));
  t.match(textOf(root, 'CHANGELOG.md'), `\n## ${hpcgenVersion}\n`);
});

await t.test('a new user follows the README and the tutorial', async t => {
  const home = join(top, 'home');
  mkdirSync(home);
  copyFileSync(archive, join(home, `${NAME}.tar.gz`));
  const asUser = await logIn(home);
  const tutorial = blocksOf('docs/tutorial.md');
  const [installing] = commandsIn(blocksOf('README.md', 'Install'));
  t.equal(commandsIn(tutorial)[0], installing, 'both install in the same way');

  const script = [
    'set -e',
    'exec 2>&1',
    'if command -v node; then exit 1; fi',
    ...commandsIn(tutorial),
  ].join('\n');
  const session = await asUser(['bash', '-c', script], { env: { PATH } });
  assertExit(t, session, 0);
  const printed = new Set(session.stdout.split('\n').map(shapeOf));
  const missing = shownLines(tutorial).filter(line => !printed.has(shapeOf(line)));
  t.same(missing, [], 'every line that the tutorial shows is printed', { stdout: session.stdout });
  const cwd = join(home, 'first-search');
  assertSameText(t, textOf(cwd, 'hits.tsv'), textOf(cwd, 'unsplit.tsv'), "BLAST's own table");
  assertWithin(t, textOf(cwd, 'hits.tsv').split('\n').length, [500, 2500], 'five hits a query');
  t.match(textOf(cwd, 'report.html'), '<svg');

  const [firstCommand] = commandsIn(blocksOf('README.md', 'Try it'));
  const env = { PATH: `${home}/${NAME}/bin:${PATH}` };
  assertExit(t, await asUser(['bash', '-ec', firstCommand], { env }), 0);
  assertSameText(t, textOf(home, 'hits.tsv'), textOf(cwd, 'unsplit.tsv'), "the README's command");
});

await t.test('a task makes under 30 calls to the installation', async t => {
  const link = join(top, 'link-to-hpcgen');
  symlinkSync(launcher, link);
  const split = words('run --dir traced --keep-intermediates --query-segments 2 --db-segments 2');
  const result = await runWithoutNode([link, ...split, '--', ...words(SEARCH)]);
  t.equal(result.stdout, expected, 'a link starts it too');

  const trace = join(top, 'trace');
  rmSync(join(data, 'traced/records/merge/0/0.done'));
  const env = { PATH, SLURM_ARRAY_TASK_ID: '0' };
  assertExit(t, await runWithoutNode([...tracing(trace), 'bash', 'traced/merge.sh'], { env }), 0);
  assertWithin(t, countCallsInto(trace, root), [1, 29], 'Node.js and its libraries included');
});

await t.test('its completion script passes shellcheck', async t => {
  const { stdout: input } = await runWithoutNode([launcher, 'completion']);
  assertExit(t, await tool(words('shellcheck -'), { input, reject: false }), 0);
});

await t.test('the modulefile loads it', async t => {
  const modules = join(top, 'modules');
  mkdirSync(join(modules, 'hpcgen'), { recursive: true });
  const text = textOf(root, 'examples/modulefile').replace(/^set root .*/m, `set root {${root}}`);
  writeFileSync(join(modules, 'hpcgen', hpcgenVersion), text);
  const script = `source /usr/share/modules/init/bash; module use ${modules}; module load hpcgen
    hpcgen --version`;
  const { stdout } = await runWithoutNode(['bash', '-ec', script]);
  t.equal(stdout, `${hpcgenVersion}\n`);
});

await t.test('over SSH, on a cluster without Node.js', async t => {
  const sshd = await startSshd(t);
  const command = words(`run --cluster cluster.yaml --query-segments 2 --db-segments 1 -- blastp
    -query protein.fa -db ${data}/proteins -outfmt 6`);
  const here = laptop(t, sshd);
  here.write('protein.fa', textOf(data, 'protein.fa'));
  const useProfile = (path, dir) => {
    const ssh = { host: 'cluster', dir, setup: [`PATH="${path}"`] };
    writeProfile(here.cwd, { account: 'lab', ssh });
  };

  useProfile(`${root}/bin:${PATH}`, '~/runs');
  const fromCheckout = await here.cli(command.join(' '));
  assertExit(t, fromCheckout, 0);
  t.equal(fromCheckout.stdout, expected, 'with the archive unpacked on the cluster');

  useProfile(PATH, "$HOME/the lab's runs");
  const options = { cwd: here.cwd, env: { ...here.env, PATH }, detached: true };
  const fromArchive = await runWithoutNode([launcher, ...command], options);
  assertExit(t, fromArchive, 0, /Copying hpcgen's own there/);
  t.equal(fromArchive.stdout, expected, 'with the archive only on the laptop');

  const planning = [launcher, 'plan', ...command.slice(1)];
  const again = await runWithoutNode(planning, options);
  assertExit(t, again, 0);
  t.notMatch(again.stderr, /Copying/, 'Node.js is sent once');
  const copies = join(sshd.home, "the lab's runs/.hpcgen-copies");
  const runtime = readdirSync(copies).find(name => name.startsWith('node-'));
  rmSync(join(copies, runtime, 'libz.so.1'));
  assertExit(t, await runWithoutNode(planning, options), 0, /Copying/);
  t.ok(existsSync(join(copies, runtime, 'libz.so.1')), 'a purged file is sent again');
});

await t.test('the conda recipe builds and installs from conda-forge alone', async t => {
  const [builder, channel, prefix] = words('builder channel conda').map(name => join(top, name));
  await createEnvironment(builder, ['rattler-build']);
  const build = words('build --recipe packaging/conda --channel conda-forge --output-dir');
  await tool([join(builder, 'bin/rattler-build'), ...build, channel], { cwd: projectRoot });
  await createEnvironment(prefix, [`hpcgen=${hpcgenVersion}`], channel);
  const command = [join(prefix, 'bin/hpcgen'), ...words(`run --query-segments 2 -- ${SEARCH}`)];
  const result = await runWithoutNode(command);
  assertExit(t, result, 0);
  t.equal(result.stdout, expected, 'it runs without being activated');
});
