// Merging tables beside `sort -m`; memory at ten times the input; many segments under a limit on
// open files.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { grouped } from '../dist/words.js';
import {
  expect,
  expectFaster,
  expectMemory,
  expectSameMemory,
  folder,
  inTurns,
  measure,
  remove,
  scale,
} from './support/measure.js';
import { sampleSearch, writeArchives, writeXmlParts } from './support/reports.js';
import { BLOCK_QUERIES, writeTables } from './support/tables.js';

const MERGE = [
  process.execPath,
  fileURLToPath(new URL('support/merge-folder.js', import.meta.url)),
];
const input = join(folder, 'input');

async function merge(label, kind, output, count, wrapper = []) {
  const figures = await measure(label, [...wrapper, ...MERGE, kind, input, output, String(count)]);
  remove('input');
  return figures;
}

/**
 * Merges files that are already sorted by query and by `key`. It opens them all at once, so it
 * needs no temporary files, and --stable spares it a comparison of whole lines.
 */
function sortMerge(files, key, output) {
  const options = ['--merge', '--stable', `--batch-size=${files.length}`];
  const keys = ['-t', '\t', '-k1,1', key];
  return ['sort', ...options, ...keys, '-o', output, ...files];
}

function printSpeed(ours, peer, peerName) {
  const wall = (peer.wall / ours.wall).toFixed(2);
  const cpu = (peer.cpu / ours.cpu).toFixed(2);
  console.log(`       the speed of ${peerName}: ${wall} × wall, ${cpu} × CPU`);
}

async function tables() {
  const shape = { segments: 64, subjectsEach: 8 };
  // Nothing is dropped, so the merge writes all that sort writes.
  const limit = shape.segments * shape.subjectsEach;
  const blocks = Math.ceil((1e7 * scale) / (BLOCK_QUERIES * limit));
  const rows = blocks * BLOCK_QUERIES * limit;
  console.log('Tables from 64 segments');
  const plain = join(folder, 'plain');
  writeTables(plain, { ...shape, blocks, ranked: false });
  writeTables(input, { ...shape, blocks, ranked: true });
  const files = readdirSync(plain).map(name => join(plain, name));
  const afresh = (output, label, command) => () => {
    remove(output);
    return measure(`${label}, ${grouped(rows)} rows`, command);
  };
  // Bit scores are quicker to compare than e-values. They tie, so that order is not the same.
  const [byEvalue, byScore, ours] = await inTurns(
    afresh('sorted', 'sort -m by e-value', sortMerge(files, '-k11,11g', 'sorted')),
    afresh('scored', 'sort -m by bit score', sortMerge(files, '-k12,12nr', 'scored')),
    afresh('merged', 'hpcgen', [...MERGE, 'tables', input, 'merged', String(limit)]),
  );
  const same = !(await execa('cmp', ['sorted', 'merged'], { cwd: folder, reject: false })).failed;
  remove('plain', 'input', 'sorted', 'scored', 'merged');
  writeTables(input, { ...shape, blocks: 10 * blocks, ranked: true });
  const tenfold = await merge(
    `hpcgen, ${grouped(10 * rows)} rows, output discarded`,
    'tables',
    '/dev/null',
    limit,
  );

  expect(same, 'the same bytes as sort -m by e-value');
  expectFaster(ours, byEvalue, 5, 'sort -m by e-value');
  printSpeed(ours, byScore, 'sort -m by bit score');
  expectMemory(ours, 300);
  expectSameMemory(ours, tenfold);
}

async function manySegments() {
  console.log('Tables from 4,096 segments, under ulimit -n 1024');
  writeTables(input, { segments: 4096, subjectsEach: 1, blocks: 2, ranked: true });
  const withFewFiles = ['bash', '-c', 'ulimit -n 1024 && exec "$@"', 'bash'];
  const ours = await merge('hpcgen, 819,200 rows', 'tables', 'merged', 500, withFewFiles);
  const rows = readFileSync(join(folder, 'merged'), 'latin1').split('\n').length - 1;
  expect(rows === 2 * BLOCK_QUERIES * 500, '500 subjects kept for each query');
  expectMemory(ours, 300);
}

async function reports() {
  const sample = await sampleSearch(folder);
  const steps = {
    'Archives from 8 database segments, as for XML'(bytes, label) {
      writeArchives(input, sample, bytes);
      return merge(label, 'archives', '/dev/null', 500);
    },
    'XML from 8 query segments': (bytes, label) =>
      merge(label, 'xml', '/dev/null', writeXmlParts(input, sample, bytes)),
  };
  for (const [title, step] of Object.entries(steps)) {
    console.log(title);
    const atSize = megabytes =>
      step(1e6 * megabytes, `hpcgen, ${grouped(megabytes)} MB, output discarded`);
    const small = await atSize(100 * scale);
    const large = await atSize(1000 * scale);
    expectMemory(large, 300);
    expectSameMemory(small, large);
  }
}

await tables();
await manySegments();
await reports();
