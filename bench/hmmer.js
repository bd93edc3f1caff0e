// HMMER on two cores: hpcgen's own plan, uncalibrated, beside one core, threads and GNU parallel.
//   node bench/hmmer.js [--only hmmsearch,hmmscan,phmmer,one-model] [--rounds N] [--tenth]
import { hash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { words } from '../test/support/command.js';
import { DATA, fasta, readFasta } from '../test/support/sequences.js';
import {
  expect,
  expectFaster,
  folder,
  hpcgen,
  inTurns,
  isWanted,
  measure,
  prepare,
  remove,
  scale,
} from './support/measure.js';
import { PROTEIN_DATABASE, writeBlocks } from './support/sequences.js';

const MIN_SECONDS = 60;
/** Pfam's models have about this many match states on average. */
const MODEL_LETTERS = 170;
const MODELS = 400;
/** hmmscan gives a thread a thousand models at a time, so its threads need several thousand. */
const MODEL_COPIES = 10;
const LONG_MODEL_LETTERS = 1000;
const TABLE = 'hits.tbl';

const proteins = readFasta(DATA.uniprotDatabase);
const scaled = count => Math.ceil(scale * count);
const save = (name, text) => writeFileSync(join(folder, name), text);
const load = name => readFileSync(join(folder, name), 'latin1');

/** Debian has no Pfam, so each model is built from the start of one protein. */
async function buildModels(name, count, letters) {
  const seeds = proteins.filter(({ sequence }) => sequence.length >= letters).slice(0, count);
  const alignments = seeds.map(
    ({ sequence }, index) =>
      `# STOCKHOLM 1.0\n#=GF ID model${index}\nseed ${sequence.slice(0, letters)}\n//\n`,
  );
  save('seeds.sto', alignments.join(''));
  await prepare(words(`hmmbuild --amino -o /dev/null ${name} seeds.sto`));
}

/** Each takes one core about two minutes. `piped` is the file that GNU parallel cuts. */
const WORKLOADS = {
  hmmsearch: {
    program: 'hmmsearch',
    files: ['models.hmm', 'proteins.fa'],
    piped: 'models.hmm',
    async makeFiles() {
      await buildModels('models.hmm', scaled(3 * MODELS), MODEL_LETTERS);
      save('proteins.fa', fasta(proteins));
    },
  },
  hmmscan: {
    program: 'hmmscan',
    files: ['library.hmm', 'queries.fa'],
    piped: 'queries.fa',
    async makeFiles() {
      await buildModels('models.hmm', scaled(MODELS), MODEL_LETTERS);
      const models = load('models.hmm');
      const renamed = copy => models.replace(/^NAME .*/gm, `$&-${copy}`);
      writeBlocks(join(folder, 'library.hmm'), MODEL_COPIES, renamed);
      await prepare(words('hmmpress library.hmm'));
      save('queries.fa', fasta(proteins.slice(-1800)));
    },
  },
  phmmer: {
    program: 'phmmer',
    files: ['queries.fa', 'proteins.fa'],
    piped: 'queries.fa',
    async makeFiles() {
      save('queries.fa', fasta(readFasta(DATA.uniprotQueries).slice(0, scaled(300))));
      save('proteins.fa', fasta(proteins));
    },
  },
  'one-model': {
    program: 'hmmsearch',
    files: ['one.hmm', 'huge.fa'],
    piped: 'huge.fa',
    async makeFiles() {
      await buildModels('one.hmm', 1, LONG_MODEL_LETTERS);
      await prepare(words(`blastdbcmd -db ${PROTEIN_DATABASE} -entry all -out all.fa`));
      const all = readFileSync(join(folder, 'all.fa'));
      writeBlocks(join(folder, 'huge.fa'), scaled(10), () => all);
    },
  },
};

/** Of the rows alone, without their padding, which HMMER's threads vary. */
function tableDigest() {
  const rows = load(TABLE).replace(/^#.*\n/gm, '');
  if (rows === '') throw new Error('the search found nothing to compare');
  return hash('sha256', rows.replace(/ +/g, ' '));
}

function inParallel({ program, files, piped }) {
  const recordStart = piped.endsWith('.hmm') ? 'HMMER3/' : '>';
  const filterFiles = files.map(name => (name === piped ? '-' : name));
  const filter = `${program} --cpu 0 -o /dev/null --domtblout /dev/stdout ${filterFiles.join(' ')}`;
  const cutting = `--pipepart -a ${piped} --block -4 --recstart '${recordStart}'`;
  return ['bash', '-c', `parallel --will-cite -j 2 --keep-order ${cutting} ${filter} >${TABLE}`];
}

const timed = (label, command) => async () => {
  remove(TABLE, 'run', 'cache');
  const figures = await measure(label, command);
  return { ...figures, digest: tableDigest() };
};

async function compare(workload) {
  const { program, files, piped } = workload;
  const rest = `-o /dev/null --domtblout ${TABLE} ${files.join(' ')}`;
  const [ours, oneCore, threads, parallel] = await inTurns(
    timed('hpcgen run', hpcgen(`run --json --cores 2 --dir run -- ${program} ${rest}`)),
    timed('--cpu 0', words(`${program} --cpu 0 ${rest}`)),
    timed('--cpu 2', words(`${program} --cpu 2 ${rest}`)),
    timed('GNU parallel', inParallel(workload)),
  );
  const plan = JSON.parse(ours.stdout);
  const shape = `${plan.querySegments} × ${plan.dbSegments} × ${plan.threads}`;
  console.log(`       query segments × database segments × threads: ${shape}`);

  expect(ours.digest === oneCore.digest, 'the rows of --cpu 0');
  const cutsTargets = program === 'hmmsearch' && piped === files[1];
  const isSame = parallel.digest === oneCore.digest;
  // Cut targets give GNU parallel other e-values, but it still shows the best possible time.
  if (cutsTargets) console.log(`       GNU parallel's rows are ${isSame ? 'right' : 'wrong'}`);
  else expect(isSame, 'GNU parallel did the same work');
  if (scale === 1) expect(oneCore.wall >= MIN_SECONDS, 'one core takes a minute or more');
  expectFaster(ours, oneCore, 1.9, '--cpu 0');
  expectFaster(ours, threads, 1, '--cpu 2');
  expectFaster(ours, parallel, 1, 'GNU parallel');
}

for (const [name, workload] of Object.entries(WORKLOADS)) {
  if (!isWanted(name)) continue;
  console.log(`${name}: ${workload.program} ${workload.files.join(' ')}`);
  await workload.makeFiles();
  await compare(workload);
}
