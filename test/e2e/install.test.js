import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { blastFolder } from '../support/blast.js';
import { projectRoot, tool, words, workFolder } from '../support/command.js';
import { referenceOutput } from '../support/comparisons.js';
import { parseJsonOutput, textOf } from '../support/runs.js';

const NPM_INSTALL = words('npm install --prefer-offline --no-audit --no-fund');
const SEARCH = 'blastp -query protein.fa -db proteins.fa -outfmt 6 -out hits.tsv';

// "npm test" tells the npm commands below it that this checkout is their project.
delete process.env.npm_config_local_prefix;

const PACKED_FROM = words(`.gitignore README.md bin docs examples package-lock.json package.json
  scripts src templates tsconfig.json`);
const LIBRARY_USER = `import * as hpcgen from 'hpcgen';
const command = ${JSON.stringify(words(SEARCH))};
await hpcgen.plan({ command, dir: 'library-run', scheduler: 'local' });
const states = [];
for (const name of ['status', 'submit', 'cancel']) {
  states.push((await hpcgen[name]('library-run')).state);
}
console.log(JSON.stringify({ names: Object.keys(hpcgen), states }));`;
const TYPED_USER = `import { InputError, plan, submit, type RunStatus } from 'hpcgen';
const { runFolder } = await plan({ command: ['blastp'], strategy: 'auto' });
const status: RunStatus = await submit(runFolder, { wait: true });
if (status.failures[0]?.kind === 'memory') throw new InputError(status.output);
// @ts-expect-error There is no such option.
await plan({ command: ['blastp'], identicle: true });`;

/** Packing rebuilds dist/, which other tests are using, so it gets a repository of its own. */
async function copyOfCheckout(t) {
  const copy = workFolder(t);
  for (const name of PACKED_FROM) {
    if (existsSync(join(projectRoot, name))) {
      cpSync(join(projectRoot, name), join(copy, name), { recursive: true });
    }
  }
  const env = { GIT_CONFIG_GLOBAL: '/dev/null' };
  for (const line of [
    'git init',
    'git add .',
    'git -c user.name=test -c user.email=test@example.org commit -m copy',
  ]) {
    await tool(words(line), { cwd: copy, env });
  }
  return copy;
}

async function assertInstalls(t, source) {
  const cwd = await blastFolder(t);
  writeFileSync(join(cwd, 'package.json'), '{"private": true, "type": "module"}');
  await tool([...NPM_INSTALL, source], { cwd });
  const run = line => tool(words(line), { cwd });
  const installed = line => run(`node_modules/.bin/hpcgen ${line}`);
  const expected = await referenceOutput('blastp -query protein.fa -db proteins -outfmt 6', {
    cwd,
  });

  await installed(
    `plan --scheduler local --dir run --query-segments 2 --db-segments 2 -- ${SEARCH}`,
  );
  await run('bash run/submit.sh');
  t.equal(textOf(cwd, 'hits.tsv'), expected, "the command writes BLAST's table");
  t.match(
    textOf(cwd, 'run/join.sh'),
    join(cwd, 'node_modules/hpcgen/bin/hpcgen.js'),
    'tasks use this installation',
  );

  await installed('capacity --cluster cascades --queries 10 --db-size 1GB --out capacity.html');
  t.match(
    textOf(cwd, 'capacity.html'),
    '<svg',
    'the example profiles and the charting library ship',
  );

  rmSync(join(cwd, 'hits.tsv'));
  writeFileSync(join(cwd, 'library.js'), LIBRARY_USER);
  const { names, states } = parseJsonOutput(await tool([process.execPath, 'library.js'], { cwd }));
  t.same(names, ['InputError', 'RunError', 'cancel', 'plan', 'status', 'submit']);
  t.same(states, ['planned', 'done', 'done']);
  t.equal(textOf(cwd, 'hits.tsv'), expected, "the library writes BLAST's table");

  writeFileSync(join(cwd, 'typed.ts'), TYPED_USER);
  const compiler = join(projectRoot, 'node_modules/typescript/bin/tsc');
  const checking = words('--noEmit --strict --module nodenext --target es2022 typed.ts');
  const compiled = await tool([process.execPath, compiler, ...checking], { cwd, reject: false });
  t.equal(compiled.exitCode, 0, 'its types compile with no other package', {
    stdout: compiled.stdout,
  });
}

const copy = await copyOfCheckout(t);

await t.test('from npm pack', async t => {
  symlinkSync(join(projectRoot, 'node_modules'), join(copy, 'node_modules'));
  mkdirSync(join(copy, 'packed'));
  const { stdout } = await tool(words('npm pack --silent --pack-destination packed'), {
    cwd: copy,
  });
  await assertInstalls(t, join(copy, 'packed', stdout.trim().split('\n').at(-1)));
});

await t.test('from a git URL', t => assertInstalls(t, `git+${pathToFileURL(copy)}`));
