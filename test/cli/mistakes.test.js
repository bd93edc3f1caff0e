import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { hpcgen, words, workFolder } from '../support/command.js';
import { assertExit } from '../support/runs.js';

const cwd = workFolder(t);
const cli = (line, options) => hpcgen(words(line), { cwd, ...options });

t.test('a command in the wrong form is shown in the right one', async t => {
  const corrections = {
    "blastp -query q.fa -outfmt '6 qseqid'": "run -- blastp -query q.fa -outfmt '6 qseqid'",
    'blastp -h': 'run -- blastp -h',
    'demux -R run': 'run -- demux -R run',
    '-- bwa mem ref.fa reads.fq': 'run -- bwa mem ref.fa reads.fq',
    '--cluster c.yaml /opt/blastn -query run': 'run --cluster c.yaml -- /opt/blastn -query run',
    'plan --dir map blastp -query q.fa': 'plan --dir map -- blastp -query q.fa',
    'calibrate \u2014 blastp -query q.fa': 'calibrate -- blastp -query q.fa',
    "run -- 'blastp -query q.fa'": 'run -- blastp -query q.fa',
  };
  for (const [typed, right] of Object.entries(corrections)) {
    const { exitCode, stderr } = await cli(typed);
    t.equal(exitCode, 2, typed);
    t.equal(stderr.split('\n')[1], `  hpcgen ${right}`);
  }
});

t.test('other mistakes are named as they were typed', async t => {
  const messages = {
    'run -cluster c.yaml -- blastp':
      /Unknown argument: -cluster. Did you mean --cluster\?\n"hpcgen run/,
    'mytool -in x': /"mytool" is not a command of hpcgen[^]*"run --"/,
    'capacity --queries 20.000 --db-size 1GB': /--queries: expected a whole number/,
    'rn -- blastp': /Did you mean run\?/,
    'run -- bwa mem --cluster c.yaml': /--cluster is an option of hpcgen/,
    'status index': /index: .*not a run folder/,
    'calibrate --fromRun map': /map: .*not a run folder/,
    'doctor --tool blastp --wait 0': /--wait: expected/,
  };
  for (const [typed, message] of Object.entries(messages)) {
    assertExit(t, await cli(typed), 2, message);
  }
});

t.test('a line of the profile that was uncommented badly is named', async t => {
  const opening = 'scheduler: slurm\nnodes: 4   # a note\n# oneJob: true\n\n# Shell lines.\n';
  const mistakes = { ' setup:\n   - module load blast\n': 6, '# setup:\n  - module load x\n': 7 };
  for (const [lines, number] of Object.entries(mistakes)) {
    writeFileSync(join(cwd, 'c.yaml'), `${opening}${lines}\nstorage:\n`);
    const message = new RegExp(`^hpcgen: c.yaml:${number}: .*check the spaces.*\n$`);
    assertExit(t, await cli('plan --cluster c.yaml -- blastp'), 2, message);
  }
});

t.test('an old Node.js is told which version is needed', async t => {
  const preload = join(cwd, 'old.cjs');
  for (const version of ['10.24.1', '18.20.0', '20.9.0']) {
    writeFileSync(
      preload,
      `Object.defineProperty(process.versions, 'node', {value: '${version}'})`,
    );
    const result = await cli('--help', { env: { NODE_OPTIONS: `--require ${preload}` } });
    assertExit(t, result, 2, new RegExp(`Node.js 20.19 or later is needed.* ${version}`));
  }
});
