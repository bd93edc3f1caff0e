import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import t from 'tap';
import { assertAtLeast } from '../support/assertions.js';
import { bisulfitePairs, recordsOf } from '../support/bisulfite.js';
import { hpcgen, tool, words, workFolder } from '../support/command.js';
import { assertSameText } from '../support/comparisons.js';
import { fastq, randomBases, samOf } from '../support/reads.js';
import { assertExit, assertShellcheck, planOf, textOf } from '../support/runs.js';
import { fasta, seededRandom } from '../support/sequences.js';
import { sharedData } from '../support/shared-data.js';

const cwd = workFolder(t);
const cli = line => hpcgen(words(line), { cwd });
const unzipped = path => gunzipSync(readFileSync(resolve(cwd, path))).toString();
function rowsOf(path) {
  const lines = unzipped(path).trimEnd().split('\n');
  return lines.map(line => line.split('\t'));
}

const random = seededRandom(4);
const repeat = randomBases(random, 200);
const genome = Array.from({ length: 40 }, (_, at) => ({
  title: `c${at} contig`,
  sequence: randomBases(random, 200) + randomBases(random, 200).toLowerCase(),
}));
writeFileSync(
  join(cwd, 'ref.fa'),
  fasta([
    { title: 'gap', sequence: 'N'.repeat(300) },
    ...genome,
    { title: 'twice', sequence: `${repeat}NNNN${repeat}` },
  ]),
);
const sequenceOf = Object.fromEntries(
  genome.map(({ title, sequence }) => [title.split(' ')[0], sequence.toUpperCase()]),
);

/** The calls of ungapped records, by "CONTIG POSITION", with a pair's overlap counted once. */
function pileUp(records) {
  const calls = new Map();
  for (const { name, contig, position, XM } of records.toReversed()) {
    for (const [at, mark] of [...XM].entries()) {
      if (/[zxh]/i.test(mark)) calls.set(`${name} ${contig} ${position + at}`, mark);
    }
  }
  const counts = {};
  for (const [key, mark] of calls) {
    const place = key.replace(/^\S+ /, '');
    const isMethylated = mark === mark.toUpperCase();
    counts[place] ??= [0, 0];
    counts[place][isMethylated ? 0 : 1]++;
  }
  return counts;
}

/** The XM tag that an ungapped record must have, from its bases and the reference. */
function expectedMarks({ contig, position, sequence, XG }) {
  // On the bottom strand, a cytosine shows as G, and its context lies to its left.
  const isTopStrand = XG === 'CT';
  const cytosine = isTopStrand ? 'C' : 'G';
  const guanine = isTopStrand ? 'G' : 'C';
  const step = isTopStrand ? 1 : -1;
  const reference = sequenceOf[contig];
  const contextAt = place => {
    if (reference[place] !== cytosine) return '.';
    if (reference[place + step] === guanine) return 'z';
    return reference[place + 2 * step] === guanine ? 'x' : 'h';
  };
  const marks = [...sequence].map((base, at) => {
    const context = contextAt(position - 1 + at);
    return base === cytosine ? context.toUpperCase() : context;
  });
  return marks.join('');
}

const isCovered = ([, , , methylated, unmethylated]) => methylated !== '0' || unmethylated !== '0';

function countsIn(report) {
  const counts = {};
  for (const [contig, position, , methylated, unmethylated] of rowsOf(report).filter(isCovered)) {
    counts[`${contig} ${position}`] = [Number(methylated), Number(unmethylated)];
  }
  return counts;
}

/** Pearson's correlation of pairs of numbers. */
function correlationOf(points) {
  const mean = valueOf => points.reduce((sum, point) => sum + valueOf(point), 0) / points.length;
  const covariance = (a, b) =>
    mean(point => point[a] * point[b]) - mean(point => point[a]) * mean(point => point[b]);
  return covariance(0, 1) / Math.sqrt(covariance(0, 0) * covariance(1, 1));
}

await t.test('single reads of all four strands, with gaps, Ns and contig ends', async t => {
  const reads = bisulfitePairs(genome, 400, { strands: [0, 1, 2, 3] }).map(([read]) => read);
  const bases = sequenceOf.c3;
  const odd = {
    first: bases.slice(0, 60),
    last: bases.slice(-60),
    deleted: bases.slice(0, 40) + bases.slice(42, 90),
    unsure: `${bases.slice(0, 30)}n${bases.slice(31, 80)}`,
    twice: repeat.slice(20, 110),
    foreign: randomBases(random, 90),
  };
  const oddReads = Object.entries(odd).map(([title, sequence]) => ({ title, sequence }));
  writeFileSync(join(cwd, 'single.fq'), fastq([...reads, ...oddReads]));
  const line =
    'bisulfite --reference ref.fa --reads single.fq --non-directional --unmapped --ambiguous';
  const inThree = await cli(`run --dir run --query-segments 3 -- ${line} -o three.sam`);
  assertExit(t, inThree, 0, /404 of 406 reads \(99\.5%\) mapped uniquely; 1 were ambiguous/);
  t.equal(planOf(cwd).querySegments, 3);
  await assertShellcheck(t, join(cwd, 'run'));
  const records = recordsOf(textOf(cwd, 'three.sam'));
  t.equal(records.length, 404);
  const simulated = records.slice(0, 400);
  const conventions = ['0 CT CT', '16 CT GA', '0 GA CT', '16 GA GA'];
  const expectedPlaces = reads.map(({ title }) => {
    const [, contig, start, strand] = title.split('_');
    return `${contig} ${start} ${conventions[strand]}`;
  });
  const placeOf = ({ contig, position, flag, XR, XG }) =>
    [contig, position, flag, XR, XG].join(' ');
  t.same(simulated.map(placeOf), expectedPlaces);
  t.same(
    simulated.map(({ XM }) => XM),
    simulated.map(expectedMarks),
    'XM',
  );

  const [first, last, deleted, unsure] = records.slice(400);
  t.has(first, { position: 1, NM: '0' });
  t.equal(last.position, 341);
  t.match(deleted, { cigar: /M2D\d+M/, MD: /\^/ });
  t.equal(unsure.MD, `30${bases[30]}49`);
  t.same(
    ['unmapped', 'ambiguous'].map(kind => unzipped(`three.${kind}.fq.gz`).split('\n')[0]),
    ['@foreign', '@twice'],
  );

  assertExit(t, await cli(`run --query-segments 1 -- ${line} -o one.sam`), 0, /already indexed/);
  assertSameText(
    t,
    textOf(cwd, 'three.sam'),
    textOf(cwd, 'one.sam'),
    'the same whatever the split',
  );
  const cytosines = unzipped('one.CX_report.txt.gz');
  assertSameText(t, unzipped('three.CX_report.txt.gz'), cytosines, 'and so is the report');
  assertExit(t, await cli('report run --out report.html --out report.json'), 0);
  t.match(textOf(cwd, 'report.html'), 'M-bias');
  t.has(JSON.parse(textOf(cwd, 'report.json')).methylation, {
    unique: 404,
    mBias: [{ context: 'CpG', calls: { length: 95 } }],
  });
});

await t.test('an empty file of reads gives every cytosine, uncovered', async t => {
  writeFileSync(join(cwd, 'empty.fq'), '');
  const result = await cli(
    'run -- bisulfite --reference ref.fa --reads empty.fq --deduplicate -o empty.bam',
  );
  assertExit(t, result, 0);
  t.equal(await samOf(cwd, 'empty.bam', '-c'), '0\n');
  const report = rowsOf('empty.CX_report.txt.gz');
  t.equal(report.length, rowsOf('one.CX_report.txt.gz').length);
  t.same(report.filter(isCovered), []);
  t.equal(unzipped('empty.bismark.cov.gz'), '');
});

await t.test('a pipe is refused as the output, since no files can go beside it', async t => {
  await tool(words('mkfifo pipe.sam'), { cwd });
  const result = await cli('run -- bisulfite --reference ref.fa --reads single.fq -o pipe.sam');
  assertExit(t, result, 2, /-o must name an ordinary file/);
});

await t.test('PBAT pairs that overlap count once, and duplicates not at all', async t => {
  const pairs = bisulfitePairs(genome, 300, { strands: [2, 3], length: 70, insert: 100, seed: 2 });
  const copyOf = pair => pair.map(mate => ({ ...mate, title: `again${mate.title}` }));
  const all = [...pairs, ...pairs.slice(0, 50).map(copyOf)];
  for (const mate of [0, 1]) {
    writeFileSync(join(cwd, `${mate + 1}.fq`), fastq(all.map(pair => pair[mate])));
  }
  const line =
    'bisulfite --reference ref.fa --reads 1.fq --mates 2.fq --pbat --deduplicate ' +
    "-R '@RG\\tID:a' -o pairs.bam";
  assertExit(t, await cli(`run --dir pbat --query-segments 2 --sort -- ${line}`), 0);
  t.equal(planOf(cwd, 'pbat').querySegments, 2);
  const sam = await samOf(cwd, 'pairs.bam');
  const records = recordsOf(sam);
  const firsts = new Map(
    pairs.toReversed().map(([{ title }]) => [title.replace(/^\d+/, ''), title]),
  );
  t.same(
    records.map(({ name }) => name).sort(),
    [...firsts.values()].flatMap(title => [title, title]).sort(),
  );
  t.notMatch(sam, 'zn:i:');
  const kinds = new Set(records.map(({ flag, XR, XG, span }) => [flag, XR, XG, span].join(' ')));
  t.same([...kinds].sort(), ['147 GA CT -100', '163 GA GA 100', '83 CT GA -100', '99 CT CT 100']);

  const report = rowsOf('pairs.CX_report.txt.gz');
  const covered = report.filter(isCovered);
  t.same(countsIn('pairs.CX_report.txt.gz'), pileUp(records));
  assertAtLeast(t, report.length - covered.length, 1, 'uncovered cytosines are listed too');
  const hasWrongContext = ([, , , , , context, bases]) =>
    !new RegExp(`^${context.replaceAll('H', '[ACT]')}`).test(bases);
  t.same(report.filter(hasWrongContext), []);

  const [contig, position, , methylated, unmethylated] = covered.find(row => row[5] === 'CHG');
  const percent = String((100 * methylated) / (Number(methylated) + Number(unmethylated)));
  const [coverage] = rowsOf('pairs.CHG.bismark.cov.gz');
  t.same(coverage, [contig, position, position, percent, methylated, unmethylated]);
  const [, interval] = rowsOf('pairs.CHG.bedGraph.gz');
  t.same(interval, [contig, String(position - 1), position, percent]);
  await tool(words('samtools quickcheck pairs.bam'), { cwd });
});

await t.test('by region, the records and the files are those of one task', async t => {
  const line =
    'bisulfite --reference ref.fa --reads 1.fq --mates 2.fq --pbat --deduplicate ' +
    "-R '@RG\\tID:a' -o regions.bam";
  assertExit(t, await cli(`run --dir regions --query-segments 8 --sort -- ${line}`), 0);
  const stagesOf = dir => planOf(cwd, dir).stages.map(({ name }) => name);
  t.same(stagesOf('pbat'), ['split', 'align', 'join']);
  t.same(stagesOf('regions').slice(3), ['methylation', 'deduplicate', 'merge', 'join']);
  assertSameText(t, await samOf(cwd, 'regions.bam'), await samOf(cwd, 'pairs.bam'));
  const endings = readdirSync(cwd).flatMap(name => /^pairs(\..*\.gz)$/.exec(name)?.[1] ?? []);
  t.equal(endings.length, 7);
  for (const ending of endings) {
    assertSameText(t, unzipped(`regions${ending}`), unzipped(`pairs${ending}`), ending);
  }
  t.equal(textOf(cwd, 'regions.methylation.json'), textOf(cwd, 'pairs.methylation.json'));
});

await t.test('ignored bases give no calls, and the mate counts in their place', async t => {
  const line =
    'bisulfite --reference ref.fa --reads 1.fq --mates 2.fq --pbat -o ignored.sam ' +
    '--ignore 3 --ignore_3prime 11 --ignore_r2 7 --ignore_3prime_r2 35';
  assertExit(t, await cli(`run --query-segments 2 -- ${line}`), 0);
  const records = recordsOf(textOf(cwd, 'ignored.sam'));
  t.same(
    records.map(({ XM }) => XM),
    records.map(expectedMarks),
    'the records keep every call',
  );

  const trimmed = records.map((record, at) => {
    const ends = at % 2 === 0 ? [3, 11] : [7, 35];
    const [left, right] = record.flag & 16 ? ends.toReversed() : ends;
    return { ...record, position: record.position + left, XM: record.XM.slice(left, -right) };
  });
  t.same(countsIn('ignored.CX_report.txt.gz'), pileUp(trimmed));
});

/** Each record's place and calls, by its read and mate. */
function recordsByRead(sam) {
  const byRead = new Map();
  for (const { name, flag, contig, position, XM, XR, XG } of recordsOf(sam)) {
    byRead.set(`${name} ${XR}`, [flag, contig, position, XM, XG].join());
  }
  return byRead;
}

function levelsByPosition(path) {
  return new Map(rowsOf(path).map(([, position, , percent]) => [position, Number(percent)]));
}

await t.test('real reads agree with Bismark', async t => {
  const folder = sharedData(t, 'bisulfite');
  if (!folder) return;
  const inputs = `--reference ${folder}/real_pe/ref.fa.gz --reads ${folder}/real_pe/R1.fastq.gz`;
  const matesByKind = { pe: `--mates ${folder}/real_pe/R2.fastq.gz`, se: '' };
  for (const [kind, mates] of Object.entries(matesByKind)) {
    const args = words(`run -- bisulfite ${inputs} ${mates} -o ${kind}.sam`);
    assertExit(t, await hpcgen(args, { cwd, env: { HPCGEN_CACHE: 'cache' } }), 0);
    const ours = recordsByRead(textOf(cwd, `${kind}.sam`));
    const theirs = recordsByRead(unzipped(`${folder}/expected/real_${kind}.bismark.tsv.gz`));
    const inBoth = [...theirs].filter(([read]) => ours.has(read));
    const alike = inBoth.filter(([read, record]) => ours.get(read) === record);
    assertAtLeast(t, ours.size, theirs.size, `${kind}: as many records as Bismark's`);
    const overNinetyNinePercent = Math.floor(0.99 * theirs.size) + 1;
    assertAtLeast(t, inBoth.length, overNinetyNinePercent, `${kind}: of the same reads`);
    assertAtLeast(t, alike.length / inBoth.length, 0.99, `${kind}: with the same places and calls`);
  }

  const ours = levelsByPosition('se.bismark.cov.gz');
  const theirs = levelsByPosition(`${folder}/expected/real_se.bismark.cov.gz`);
  const positions = [...theirs.keys()].filter(position => ours.has(position));
  const points = positions.map(position => [theirs.get(position), ours.get(position)]);
  assertAtLeast(t, correlationOf(points), 0.99, 'CpG levels correlate');
});
