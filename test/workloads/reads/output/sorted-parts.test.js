// A file that is joined from parts, and its index, answer as those that samtools makes whole.
import { join } from 'node:path';
import t from 'tap';
import { wholeFile } from '../../../../dist/formats/concatenate.js';
import {
  joinParts,
  writePart,
  writeSorted,
} from '../../../../dist/workloads/reads/output/sorted-parts.js';
import { tool, workFolder } from '../../../support/command.js';
import { assertSameText } from '../../../support/comparisons.js';
import { randomBases } from '../../../support/reads.js';
import { seededRandom } from '../../../support/sequences.js';

const cwd = workFolder(t);
const random = seededRandom(5);
const below = limit => Math.floor(limit * random());
const CONTIGS = ['a', 'empty', 'b'];

/** In sorted order. Some records reach far into later parts, as spliced reads do. */
function recordsOn(length) {
  const placed = ['a', 'b'].flatMap(contig => {
    const positions = Array.from({ length: 1500 }, () => 1 + below(length / 2));
    return positions.sort((a, b) => a - b).map(position => [contig, position]);
  });
  const lines = placed.map(([contig, position], at) => {
    const gap = at % 100 === 0 ? 1 + below(Math.min(length / 3, 2 ** 27)) : 1;
    const [flag, cigar] = at % 31 === 5 ? [4, '*'] : [0, `30M${gap}N30M`];
    return [`r${at}`, flag, contig, position, 0, cigar];
  });
  for (let at = 0; at < 40; at++) lines.push([`u${at}`, 4, '*', 0, 0, '*']);
  return lines.map(line => `${[...line, '*', 0, 0, randomBases(random, 60), '*'].join('\t')}\n`);
}

function sortingInto(container) {
  const writing = { container, sort: true };
  return { cluster: { commandPrefix: [] }, writing, threads: 1, temporary: cwd };
}

async function assertJoins(t, container, length, cuts) {
  const header = CONTIGS.map(name => `@SQ\tSN:${name}\tLN:${length}\n`).join('');
  const records = recordsOn(length);
  const sorting = sortingInto(container);
  const samOf = lines => [Buffer.from(header + lines.join(''))];
  const [whole, joined] = ['whole', 'joined'].map(name => join(cwd, `${name}-${t.name}`));
  await writeSorted(samOf(records), whole, sorting);
  const parts = [];
  for (const [at, start] of cuts.entries()) {
    const [path, indexPath] = ['part', 'index'].map(name => join(cwd, `${name}-${at}`));
    const sam = samOf(records.slice(start, cuts[at + 1]));
    const bytes = await writePart(sam, path, indexPath, sorting);
    parts.push({ ...bytes, path, offset: 0, index: wholeFile(indexPath) });
  }
  await joinParts(parts, joined, sorting.writing);

  async function assertSame(label, command, ...more) {
    const answer = async path => (await tool(['samtools', ...command, path, ...more])).stdout;
    assertSameText(t, await answer(joined), await answer(whole), label);
  }
  await assertSame('the whole file', ['view', '-h', '--no-PG']);
  if (container === 'text') return;
  await tool(['samtools', 'quickcheck', joined]);
  await assertSame('the counts', ['idxstats']);
  const regions = Array.from({ length: 60 }, (_, at) => {
    const start = 1 + below(length);
    return `${CONTIGS[at % 3]}:${start}-${start + below(length / 50)}`;
  });
  await assertSame('regions', ['view'], ...regions, '*');
}

// The first part, one within and the last are empty.
const CUTS = [0, 0, 400, 401, 1000, 1000, 1500, 2200, 3010, 3040];
await t.test('bai', t => assertJoins(t, 'bam', 3e6, CUTS));
await t.test('csi', t => assertJoins(t, 'bam', 1.2e9, CUTS));
await t.test('crai', t => assertJoins(t, 'cram', 3e5, CUTS));
await t.test('sam', t => assertJoins(t, 'text', 3e6, CUTS));

await t.test('records that break off between two lines are no shorter file', async t => {
  function* records() {
    yield Buffer.from('@SQ\tSN:a\tLN:9\n');
    throw new Error('a chunk is damaged');
  }
  const sorting = sortingInto('bam');
  await t.rejects(writeSorted(records(), join(cwd, 'short'), sorting), /a chunk is damaged/);
});
