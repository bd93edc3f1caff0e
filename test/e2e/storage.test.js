// Staging, striping and commandPrefix.
// The local scheduler runs the same scripts as any other, all on one node.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { blastFolder } from '../support/blast.js';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSplitAsAsked, referenceOutput } from '../support/comparisons.js';
import {
  assertExit,
  assertShellcheck,
  parseJsonOutput,
  planOf,
  textOf,
  until,
} from '../support/runs.js';
import { SEARCH, writeProfile } from '../support/slurm.js';

const cwd = await blastFolder(t);
await tool(words('makeblastdb -in proteins.fa -dbtype prot -max_file_sz 8KB -out volumes'), {
  cwd,
});
await tool(words('diamond makedb --in proteins.fa --db whole'), { cwd });
let runs = 0;

/** `shims` are bash scripts that go on PATH, by name. In them, $real is the hidden program. */
async function runWith(t, line, split, { shims = {}, ...profile } = {}) {
  const scratch = workFolder(t);
  const bin = workFolder(t);
  const dir = `run-${++runs}`;
  for (const [name, text] of Object.entries(shims)) {
    const script = `#!/bin/bash\nreal=$(PATH=\${PATH#*:} command -v ${name})\n${text}\n`;
    writeFileSync(join(bin, name), script, { mode: 0o755 });
  }
  writeProfile(cwd, { scheduler: 'local', storage: { scratch, staging: 'always' }, ...profile });
  const args = words(`run --cluster cluster.yaml --dir ${dir} --threads 1 ${split} -- ${line}`);
  const result = await hpcgen(args, { cwd, env: { PATH: `${bin}:${process.env.PATH}` } });
  assertExit(t, result, 0);
  assertSplitAsAsked(t, planOf(cwd, dir), words(split));
  const expected = await referenceOutput(line.replace('proteins.fa', 'proteins'), { cwd });
  t.equal(result.stdout, expected, `${line}: identical`);
  await until('scratch to be empty', () => readdirSync(scratch).length === 0);

  const logFolder = join(cwd, dir, 'logs/search/0');
  const logs = readdirSync(logFolder).map(name => textOf(logFolder, name));
  const count = text => logs.join('').split(text).length - 1;
  return { folder: join(cwd, dir), count };
}

await t.test("a node's tasks share one verified copy, and remove it", async t => {
  const { count, folder } = await runWith(t, SEARCH, '--query-segments 4 --db-segments 1');
  t.equal(count('and verified them'), 1);
  t.equal(count("from this node's copy"), 4);
  await assertShellcheck(t, folder);
});

await t.test('every kind of database is staged', async t => {
  for (const line of [
    SEARCH.replace('proteins', 'volumes'),
    SEARCH.replace('proteins', 'proteins.fa'),
    'diamond blastp --query protein.fa --db whole --quiet',
  ]) {
    const dbSegments = line.startsWith('diamond') ? 1 : 2;
    const { count } = await runWith(t, line, `--query-segments 1 --db-segments ${dbSegments}`);
    assertAtLeast(t, count("from this node's copy"), 1, 'it is read from the copy');
    t.equal(count('from shared storage'), 0);
  }
});

await t.test('tasks read in place when scratch is full, or the copy is not the same', async t => {
  const faults = {
    'MiB to spare': { stat: '[[ $3 == "%S %b %a" ]] && exec echo 4096 1000 0; exec "$real" "$@"' },
    'No space left': { tee: 'exec "$real" /dev/full' },
    'differs from it': { tee: '"$real" "$@"; printf X | dd of="$1" conv=notrunc status=none' },
  };
  for (const [cause, shims] of Object.entries(faults)) {
    const { count } = await runWith(t, SEARCH, '--query-segments 2 --db-segments 1', { shims });
    t.equal(count('from shared storage'), 2);
    t.equal(count(cause), 2, cause);
  }
});

await t.test('the model stages only where that pays', async t => {
  const stagedWith = async storage => {
    writeProfile(cwd, {
      storage: { type: 'nfs', parallelBlocks: 1, blockSize: '4K', ...storage },
      memoryPerNode: '64G',
      nodes: 1,
      coresPerNode: 2,
    });
    const plan = 'plan --cluster cluster.yaml --dir planned --json';
    const split = '--query-segments 8 --db-segments 1 --threads 1';
    const search = 'diamond blastp --query protein.fa --db whole';
    return parseJsonOutput(await hpcgen(words(`${plan} ${split} -- ${search}`), { cwd }));
  };
  const slow = { type: 'gpfs', bandwidth: '1KB/s' };
  t.has(await stagedWith({ ...slow, scratch: '/local/$USER' }), { staged: true });
  t.has(await stagedWith({ scratch: '/local/$USER' }), { staged: false });
  const withoutScratch = await stagedWith(slow);
  t.equal(withoutScratch.staged, false);
  t.match(withoutScratch.notes.join('\n'), /local disk would save/);
  t.has(await stagedWith({ ...slow, scratch: '/local/$USER', staging: 'never' }), {
    staged: false,
  });
});

await t.test(
  'Lustre gets layouts, and every call of the tool goes through commandPrefix',
  async t => {
    const calls = join(workFolder(t), 'calls');
    mkdirSync(calls);
    const guard = '[[ -n $INSIDE ]] || exit 127; exec "$real" "$@"';
    const shims = { lfs: `echo "$*" >>${calls}/lfs` };
    for (const name of words('blastp makeblastdb blastdbcmd blast_formatter')) shims[name] = guard;
    const { folder } = await runWith(
      t,
      "blastp -query protein.fa -db proteins.fa -outfmt '10 qseqid sseqid evalue'",
      '--query-segments 1 --db-segments 2',
      { shims, commandPrefix: 'env INSIDE=1', storage: { cache: workFolder(t) } },
    );
    const layouts = textOf(calls, 'lfs');
    t.match(layouts, `setstripe -c 1 ${folder}\n`);
    t.match(layouts, /setstripe -E 64M .*\.hpcgen-partial/);
  },
);
