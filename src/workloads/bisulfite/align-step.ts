// A filter from reads to SAM. One bowtie2 for each strand gets the converted reads through a pipe.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { binLettersFor, CALL_OFFSETS, CALLS } from './call-bins.js';
import { MAX_BIN_LETTERS, MAX_CYCLES } from './calling/calls.js';
import { FragmentWriter } from './calling/fragment-writer.js';
import { type Hit, HitReader, isDoubtful, uniqueBest } from './calling/hits.js';
import {
  type Conversion,
  conversionTable,
  convertInPlace,
  LIBRARIES,
  type Strand,
  STRANDS,
} from './calling/strands.js';
import { InputError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import type { Chunks } from '../../formats/chunks.js';
import { GenomeFile } from '../../formats/genome.js';
import { GzipWriter } from '../../formats/gzip-writer.js';
import { writeNumbers } from '../../formats/number-table.js';
import { readBatches, recordText, writeOut } from '../../formats/read-batches.js';
import { plainBases, type Read, readGroupTag, samHeader } from '../../formats/sam.js';
import { offsetsIn, Spool, writePack } from '../../formats/spool.js';
import { upTo } from '../../numbers.js';
import { quote } from '../../shell.js';
import { filterThrough } from '../reads/filter.js';
import type { AlignOptions, ChunkCounts } from './options.js';

/** What a mismatch costs in bowtie2's scores. */
const MISMATCH_POINTS = 6;
/** A longer title is cut, so that its record fits in a writer's buffer. */
const MAX_TITLE_BYTES = 2 ** 15;
const TABLES = { CT: conversionTable('CT'), GA: conversionTable('GA') };
const QUALITIES = 'I'.repeat(MAX_CYCLES);

interface Batch {
  reads: Read[];
  /** The same reads with plain bases. */
  plain: Read[];
  /** FASTQ for bowtie2, before and after conversion. */
  text: string;
  converted: Partial<Record<Conversion, Buffer>>;
}

/**
 * Gives every item to each of several readers, and lets each go at its own pace: a bowtie2 holds
 * records back until it has had more reads, whatever the others do.
 */
function tee<T>(source: AsyncIterator<T>, readers: number): AsyncGenerator<T>[] {
  const queues = upTo(readers).map((): Promise<IteratorResult<T>>[] => []);
  return queues.map(async function* (own) {
    for (;;) {
      if (own.length === 0) {
        const next = source.next();
        for (const queue of queues) queue.push(next);
      }
      const item = await own.shift()!;
      if (item.done) return;
      yield item.value;
    }
  });
}

async function* batchesOf(chunks: Chunks, paired: boolean): AsyncGenerator<Batch> {
  for await (const reads of readBatches(chunks, paired)) {
    const long = reads.find(({ sequence }) => sequence.length > MAX_CYCLES);
    if (long) {
      throw new InputError(
        `read "${long.title}" has ${long.sequence.length} bases, ` +
          `and bisulfite takes at most ${MAX_CYCLES}`,
      );
    }
    const plain = reads.map(read => ({ ...read, sequence: plainBases(read.sequence) }));
    const records = plain.map(({ sequence }, at) => {
      // Small letters mark a second mate, which gets the opposite conversion.
      const bases = (paired && at % 2 === 1 ? sequence.toLowerCase() : sequence) || 'N';
      // bowtie2 seeds its choices from the name and the bases. With one name for all, a read's
      // place in the input cannot matter.
      return `@0\n${bases}\n+\n${QUALITIES.slice(0, bases.length)}\n`;
    });
    yield { reads, plain, converted: {}, text: records.join('') };
  }
}

type SearchOptions = Pick<AlignOptions, 'paired' | 'mostMismatches' | 'mostInsert'>;

/** The last option takes the file of reads. */
export function bowtie2Options(options: SearchOptions, { reverse }: Strand): string {
  const { paired, mostMismatches: maxMismatches, mostInsert: maxInsert } = options;
  const minScore =
    maxMismatches === undefined ? 'L,0,-0.26' : `C,${-MISMATCH_POINTS * maxMismatches},0`;
  const direction = reverse ? '--nofw' : '--norc';
  const layout = paired
    ? `--no-mixed --no-discordant --dovetail --maxins ${maxInsert} --interleaved`
    : '-U';
  return `--quiet --mm --no-head --ignore-quals --score-min ${minScore} ${direction} ${layout}`;
}

/** Strands with the same conversion of the reads share each converted batch. */
async function* convertedFastq(batches: AsyncIterable<Batch>, conversion: Conversion): Chunks {
  for await (const { text, converted } of batches) {
    converted[conversion] ??= convertInPlace(Buffer.from(text, 'latin1'), TABLES[conversion]);
    yield converted[conversion];
  }
}

/** The bowtie2 of one strand, by its place in STRANDS. */
function alignToStrand(
  number: number,
  batches: AsyncIterable<Batch>,
  options: AlignOptions,
  index: string,
): HitReader {
  const strand = STRANDS[number]!;
  const prefix = quote(join(index, strand.genome, 'index'));
  const command = `${options.bowtie2} -x ${prefix} ${bowtie2Options(options, strand)} -`;
  const sam = filterThrough(command, convertedFastq(batches, strand.read));
  return new HitReader(sam, number, options.paired ? 2 : 1);
}

/** Where each read or pair goes, by how it aligned. */
interface Outputs {
  fragments: FragmentWriter;
  /** A FASTQ file for each mate, for the kinds of reads that the user asked for. */
  sideFiles: Map<string, GzipWriter[]>;
  counts: ChunkCounts;
}

/** Chooses among the strands' hits for each read or pair of a batch, and returns the SAM. */
async function processBatch(
  { reads, plain }: Batch,
  readers: HitReader[],
  options: AlignOptions,
  outputs: Outputs,
): Promise<string> {
  const { fragments, sideFiles, counts } = outputs;
  const mates = options.paired ? 2 : 1;
  const maxEdits = options.mostMismatches ?? Infinity;
  const dropsDoubtful = options.mostMismatches === undefined;
  let sam = '';
  for (let first = 0; first < reads.length; first += mates) {
    const hits: Hit[] = [];
    for (const reader of readers) {
      if (!reader.ready) await reader.fill();
      const hit = reader.take();
      if (hit && hit.edits <= maxEdits) hits.push(hit);
    }
    let best = uniqueBest(hits);
    if (typeof best === 'object' && dropsDoubtful && isDoubtful(best)) best = 'unmapped';
    if (typeof best === 'object') {
      counts.byStrand[best.strand]!++;
      sam += fragments.write(plain.slice(first, first + mates), best);
      continue;
    }
    counts[best]++;
    for (const [mate, file] of (sideFiles.get(best) ?? []).entries()) {
      const read = reads[first + mate]!;
      file.text(recordText({ ...read, title: read.title.slice(0, MAX_TITLE_BYTES) }));
      if (file.full) await file.flush();
    }
  }
  return sam;
}

function openSideFiles({ kept, paired }: AlignOptions, scratch: string): Outputs['sideFiles'] {
  const mates = paired ? [1, 2] : [1];
  const open = (kind: string): GzipWriter[] =>
    mates.map(mate => new GzipWriter(join(scratch, `${kind}-${mate}`)));
  return new Map(kept.map(kind => [kind, open(kind)]));
}

function writeCalls(calls: Spool, bins: number, fragments: number, scratch: string): void {
  calls.flush();
  const callsByBin = upTo(bins).map((bin): [number, Iterable<Buffer>] => [bin, calls.read(bin)]);
  const contents = ByteWriter.to(join(scratch, CALLS), file => writePack(file, callsByBin));
  calls.remove();
  writeNumbers(join(scratch, CALL_OFFSETS), [...offsetsIn(contents, bins), fragments]);
}

export async function alignStep(
  options: AlignOptions,
  index: string,
  scratch: string,
): Promise<void> {
  const genome = new GenomeFile(join(index, 'genome'));
  const { letters } = genome.contigs;
  const binLetters = options.hasCallOffsets ? binLettersFor(letters) : MAX_BIN_LETTERS;
  const bins = Math.ceil(letters / binLetters);
  const calls = new Spool(join(scratch, 'spooled-calls'), bins);
  const groupTag = readGroupTag(options.readGroup);
  const { deduplicates, ignored } = options;
  const outputs: Outputs = {
    fragments: new FragmentWriter(genome, calls, binLetters, groupTag, deduplicates, ignored),
    sideFiles: openSideFiles(options, scratch),
    counts: { unmapped: 0, ambiguous: 0, byStrand: STRANDS.map(() => 0) },
  };

  const strands = LIBRARIES[options.library];
  const input = batchesOf(process.stdin as Chunks, options.paired);
  const [batches, ...feeds] = tee(input, strands.length + 1);
  const readers = strands.map((strand, at) => alignToStrand(strand, feeds[at]!, options, index));

  await writeOut(samHeader(genome.contigs.list, 'bisulfite', options.readGroup));
  try {
    for await (const batch of batches!) {
      await writeOut(await processBatch(batch, readers, options, outputs));
    }
    const files = [...outputs.sideFiles.values()].flat();
    await Promise.all([...readers.map(reader => reader.end()), ...files.map(file => file.close())]);
  } finally {
    await Promise.allSettled(readers.map(reader => reader.stop()));
    process.stdin.destroy();
  }

  writeCalls(calls, bins, outputs.fragments.count, scratch);
  writeFileSync(join(scratch, 'counts'), JSON.stringify(outputs.counts));
}
