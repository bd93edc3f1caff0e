import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { readSiteTemplates } from '../dist/planner/site-templates.js';
import { readProfile } from '../dist/profile/read-profile.js';
import { readConfigLines } from '../dist/remote/ssh/config-file.js';
import { RunFolder } from '../dist/run-folder/run-folder.js';
import { readSmallFile } from '../dist/small-file.js';
import { RUN_INFO_FILE, SAMPLE_SHEET_FILE } from '../dist/workloads/illumina/bcl/text-files.js';
import { workFolder } from './support/command.js';

const folder = workFolder(t);
const FASTA = '>q1\nACGT\n'.repeat(2000);
const ONE_SHORT_LINE = /^\P{Cc}{1,400}$/u;

function save(name, content) {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

async function refusalOf(read) {
  try {
    await read();
    return 'accepted';
  } catch (error) {
    return error.name === 'InputError' ? error.message : error.stack;
  }
}

t.test('a wrong file as the profile is named for what it is', async t => {
  const files = {
    'a FASTA file': FASTA,
    'a FASTQ file': '@r\nACGT\n+\nIIII\n'.repeat(2000),
    'tabular BLAST output': 'q\ts\t100.0\t9\t0\t0\t1\t9\t1\t9\t1e-10\t55.5\n'.repeat(2000),
    'a gzip or BAM file': gzipSync(FASTA),
    'a binary file': Buffer.from([1, 2, 3, 0, 27, 7]),
    'a sample sheet': '[Header]\nDate,today\n[Data]\nSample_ID,index\n',
    'no profile key': 'gene,count\n'.repeat(2000),
    'larger than 256 KiB': 'x'.repeat(2 ** 19),
  };
  for (const [finding, content] of Object.entries(files)) {
    const message = await refusalOf(() => readProfile(save('wrong', content)));
    t.match(message, new RegExp(`expected a cluster profile, but .*${finding}`));
    t.match(message, ONE_SHORT_LINE);
  }
});

t.test('no reader of settings takes in a genome', async t => {
  mkdirSync(join(folder, 'slurm'));
  // The files are sparse, and too large for a buffer.
  const [genome] = ['genome.fa', 'plan.json', 'slurm/stage.sh.in'].map(name => {
    const path = save(name, FASTA);
    truncateSync(path, 2 ** 33);
    return path;
  });
  const readers = {
    profile: () => readProfile(genome),
    'sample sheet': () => readSmallFile(genome, SAMPLE_SHEET_FILE),
    'RunInfo.xml': () => readSmallFile(genome, RUN_INFO_FILE),
    'ssh config': () => readConfigLines(genome),
    template: () => readSiteTemplates(folder),
    'plan.json': () => RunFolder.open(folder),
  };
  for (const [name, read] of Object.entries(readers)) {
    t.match(await refusalOf(read), /looks like a FASTA file/, name);
  }
});

t.test('a damaged plan is quoted without control characters', async t => {
  save('plan.json', '{"id": \x1b[31m\x07}');
  t.match(await refusalOf(() => RunFolder.open(folder)), ONE_SHORT_LINE);
});

t.test('a file is not a run folder', async t => {
  const path = save('hits.tsv', '');
  t.match(await refusalOf(() => RunFolder.open(path)), /not a run folder: it is a file/);
});
