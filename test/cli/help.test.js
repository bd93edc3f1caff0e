import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { hpcgen, tool, workFolder } from '../support/command.js';
import { assertExit, textOf } from '../support/runs.js';

const { stdout: overview } = await hpcgen(['--help']);
const commands = [...overview.split('Examples:')[0].matchAll(/^ {2}hpcgen (\w+)/gm)].map(
  ([, name]) => name,
);

t.test("every command's help has an example, and its options in groups", async t => {
  t.equal(commands.length, 14);
  for (const name of commands) {
    const { stdout } = await hpcgen([name, '--help']);
    t.match(stdout, new RegExp(`^Examples:\n  hpcgen ${name}`, 'm'), `${name}: an example`);
    const ungrouped = /^General:\n((?: .*\n)+)/m.exec(stdout)[1].match(/--[\w-]+/g);
    t.same(ungrouped, ['--help', '--version'], `${name}: groups`);
  }
});

t.test('completion', async t => {
  const cwd = workFolder(t);
  writeFileSync(join(cwd, 'completion'), (await hpcgen(['completion'])).stdout);
  const script = `source completion
    read -ra COMP_WORDS <<<"$1"
    if [[ $1 == *' ' ]]; then COMP_WORDS+=(''); fi
    COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    _hpcgen
    echo -n "\${COMPREPLY[*]}"`;
  const completions = {
    'hpcgen st': 'status stream',
    'hpcgen plan --db': '--db-segments',
    'hpcgen resume run --w': '--wait',
    'hpcgen run --strategy ': 'auto query database hybrid',
    'hpcgen run --cores 2 -- tb': 'tblastn tblastx',
    'hpcgen doctor --re': '',
    // No match leaves the shell to offer files.
    'hpcgen run --cluster ': '',
    'hpcgen status ': '',
    'hpcgen run -- blastp --': '',
  };
  for (const [line, expected] of Object.entries(completions)) {
    const { stdout } = await tool(['bash', '-c', script, 'bash', line], { cwd });
    t.equal(stdout, expected, line);
  }
});

t.test('example can be repeated, and replaces no other file', async t => {
  const cwd = workFolder(t);
  assertExit(t, await hpcgen(['example'], { cwd }), 0, /hpcgen run -- blastp -query queries.fa/);
  assertExit(t, await hpcgen(['example'], { cwd }), 0);
  t.equal(textOf(cwd, 'queries.fa').match(/^>/gm).length, 100);
  writeFileSync(join(cwd, 'proteins.fa'), '>mine\nMKV\n');
  assertExit(t, await hpcgen(['example'], { cwd }), 2, /proteins.fa: another file has that name/);
  t.equal(textOf(cwd, 'proteins.fa'), '>mine\nMKV\n');
});
