// One run of the aligner takes all of a tile's samples in turn, so the index is loaded only once.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../errors.js';
import { viewOf } from '../../formats/copy-bytes.js';
import { lineBlocks } from '../../formats/line-blocks.js';
import { EXTRA_RECORD } from '../../formats/sam.js';
import type { Spool } from '../../formats/spool.js';
import { type Lane, matesIn, slotsPerSample } from './bcl/conversion.js';
import { type LaneCounts, METRICS } from './bcl/counts.js';
import { sumOf, upTo } from '../../numbers.js';
import { filterThrough } from '../reads/filter.js';
import type { TaskContext } from '../workload.js';
import { type BinOf, binning } from './bins.js';
import { readGroupId } from './read-groups.js';
import type { Settings } from './settings.js';

const TAB = 9;
const LF = 10;
const ZERO = 48;
const AT = 64;
const MIN_BATCH_LETTERS = 5e5;
/** A batch is this much larger than the average sample, so that most samples fit in one. */
const BATCH_HEADROOM = 1.25;
/** Aligners cut longer names. */
const COMPARED_LETTERS = 250;
const MAX_TITLE_BYTES = 2 ** 13;

interface ConvertedTile {
  reads: Spool;
  streams: Int32Array;
  lane: Lane;
  counts: LaneCounts;
  /** Receives each sample's SAM records: in one stream, or in one for each bin. */
  records: Spool;
}

/** A section of the aligner's input: a sample's reads, or padding, whose stream is -1. */
interface Section {
  stream: number;
  reads: number;
  parts: () => Iterable<Buffer>;
  /** The read group, which ends each of a sample's records. */
  tag?: DataView;
}

/** A pair of reads of N, whose records are dropped. */
function paddingSection(letters: number): Section {
  return {
    stream: -1,
    reads: 2,
    parts: () => [
      Buffer.from('>padding\nN\n>padding\n'),
      Buffer.alloc(letters, 'N'),
      Buffer.from('\n'),
    ],
  };
}

/**
 * bwa estimates the insert size for each batch, so a batch must not mix libraries. Padding fills up
 * each sample's last batch.
 */
function planInput(
  tile: ConvertedTile,
  { conversion, aligning }: Settings,
): { sections: Section[]; batchLetters: number } {
  const { reads, streams, lane, counts } = tile;
  const mates = matesIn(lane);
  const slots = slotsPerSample(lane);
  const hasReads = (sample: number): boolean => sample > 0 && counts.reads[sample]! > 0;
  const samples = upTo(lane.samples.length).filter(hasReads);
  const basesOf = (sample: number): number =>
    sumOf(upTo(mates), read => counts.metrics[METRICS * (sample * slots + read)]!);
  const wantedLetters = Math.ceil(
    (BATCH_HEADROOM * sumOf(samples, basesOf)) / (samples.length || 1),
  );
  const maxBatchLetters = aligning!.batchLetters ?? 0;
  const batchLetters = Math.min(maxBatchLetters, Math.max(MIN_BATCH_LETTERS, wantedLetters));

  const sections: Section[] = [];
  for (const sample of samples) {
    const stream = streams[sample * slots]!;
    const readGroup = readGroupId(conversion, lane, sample);
    sections.push({
      stream,
      reads: mates * counts.reads[sample]!,
      parts: () => reads.read(stream),
      tag: viewOf(Buffer.from(`\tRG:Z:${readGroup}\n`)),
    });
    if (batchLetters === 0 || mates === 1 || sample === samples.at(-1)) continue;
    const bases = basesOf(sample);
    sections.push(paddingSection(bases < batchLetters ? batchLetters - bases : batchLetters));
  }
  return { sections, batchLetters };
}

function firstReadName({ parts }: Section): string | undefined {
  for (const part of parts()) {
    const title = part.toString('latin1', 0, MAX_TITLE_BYTES);
    return /^.(\S*)\s/.exec(title)?.[1];
  }
  return undefined;
}

/** Records go to samples by their count alone, so each sample's must begin with its first read. */
function refuseOtherOrder(section: Section, name: string): void {
  const expected = firstReadName(section);
  if (expected === undefined) return;
  if (expected.slice(0, COMPARED_LETTERS) === name.slice(0, COMPARED_LETTERS)) return;
  const problem = `the aligner wrote a record for "${name}" instead of one for "${expected}"`;
  throw new RunError(`${problem}, so its records cannot be assigned to their samples`);
}

export async function alignTile(
  tile: ConvertedTile,
  settings: Settings,
  { scratch }: TaskContext,
): Promise<void> {
  const { sections, batchLetters } = planInput(tile, settings);
  function* input(): Generator<Buffer> {
    for (const { parts } of sections) yield* parts();
  }
  const variables = { scratch, batch_letters: String(batchLetters) };
  const sam = filterThrough(settings.aligning!.call, input(), variables);

  const { bins = 1 } = settings.aligning!;
  let binOf: BinOf | undefined = bins === 1 ? () => 0 : undefined;
  let header = '';
  let section = -1;
  let readsLeft = 0;
  for await (const block of lineBlocks(sam)) {
    const view = viewOf(block);
    for (let start = 0, end: number; start < block.length; start = end + 1) {
      end = block.indexOf(LF, start);
      if (block[start] === AT) {
        header += block.toString('latin1', start, end + 1);
        continue;
      }
      let flag = 0;
      let at = block.indexOf(TAB, start) + 1;
      for (; at < end && block[at] !== TAB; at++) flag = 10 * flag + block[at]! - ZERO;
      if ((flag & EXTRA_RECORD) === 0) readsLeft--;
      if (readsLeft < 0) {
        section++;
        const next = sections[section];
        const name = block.toString('latin1', start, block.indexOf(TAB, start));
        if (next) refuseOtherOrder(next, name);
        readsLeft = (next?.reads ?? 0) - 1;
      }
      if (section < 0 || readsLeft < 0) {
        throw new RunError('the aligner wrote more records than it was given reads');
      }
      const { stream, tag } = sections[section]!;
      if (!tag) continue;
      binOf ??= binning(header, bins);
      const target = stream * bins + binOf(block, at + 1);
      tile.records.append(target, view, start, end);
      tile.records.append(target, tag, 0, tag.byteLength);
    }
  }
  if (readsLeft > 0 || section < sections.length - 1) {
    throw new RunError('the aligner wrote fewer records than it was given reads');
  }
  tile.records.flush();
  if (header) writeFileSync(join(scratch, 'header'), header, 'latin1');
}
