// The examples for Snakemake and Nextflow, each inside a job of a real Slurm.
import { mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { blastFolder } from '../support/blast.js';
import { hpcgenPath, projectRoot, tool, words } from '../support/command.js';
import { referenceOutput } from '../support/comparisons.js';
import { assertExit, textOf } from '../support/runs.js';
import { SEARCH, startSlurm } from '../support/slurm.js';

const EXAMPLES = join(projectRoot, 'examples/pipelines');

await startSlurm(t);
const cwd = await blastFolder(t);
const expected = await referenceOutput(SEARCH, { cwd });
renameSync(join(cwd, 'protein.fa'), join(cwd, 'queries.fa'));
mkdirSync(join(cwd, 'bin'));
symlinkSync(hpcgenPath, join(cwd, 'bin/hpcgen'));
const options = {
  cwd,
  env: { PATH: `${cwd}/bin:${process.env.PATH}`, XDG_CACHE_HOME: join(cwd, 'cache') },
  reject: false,
  stdin: 'ignore',
};

async function countJobs() {
  const { stdout } = await tool(words('squeue --noheader --states=all --format=%i'));
  return stdout.trim().split('\n').length;
}

await t.test("Snakemake runs the example's rule as one job", async t => {
  const submitting = 'sbatch --cpus-per-task={threads} --mem={resources.mem_mb}';
  const command = words(`snakemake --jobs 1 --max-threads 2 --cluster '${submitting}' --snakefile`);
  assertExit(t, await tool([...command, join(EXAMPLES, 'Snakefile')], options), 0);
  t.equal(textOf(cwd, 'results/queries.tsv'), expected);
  t.match(textOf(cwd, 'logs/queries.log'), /running in job \d+.* 2 cores on 1 node/);
  t.equal(await countJobs(), 1, 'hpcgen submits no job of its own');
});

// Nextflow itself is in neither Debian nor conda-forge. This does what it does with a process:
// it links the inputs into a new folder, fills in the script, and runs that in a job.
await t.test("the script of Nextflow's process runs on linked inputs", async t => {
  const values = {
    'task.cpus': '2',
    query: 'queries.fa',
    'query.baseName': 'queries',
    database: 'proteins.fa',
  };
  const [, template] = textOf(EXAMPLES, 'main.nf').split('"""');
  const script = template.replaceAll('\\\\', '\\').replace(/\$\{(.*?)\}/g, (_, key) => values[key]);
  const work = join(cwd, 'work');
  mkdirSync(work);
  for (const name of ['queries.fa', 'proteins.fa']) symlinkSync(join(cwd, name), join(work, name));
  writeFileSync(join(work, '.command.sh'), `#!/bin/bash -ue\n${script}`);
  const job = words('sbatch --wait --cpus-per-task=2 --mem=2G --output=.command.log .command.sh');
  assertExit(t, await tool(job, { ...options, cwd: work }), 0);
  t.equal(textOf(work, 'queries.tsv'), expected);
  const left = readdirSync(work).filter(name => !name.startsWith('.'));
  t.same(left, ['proteins.fa', 'queries.fa', 'queries.tsv'], 'the cache is beside the real file');
});
