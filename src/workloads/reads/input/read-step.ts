// The step "read" writes a chunk's reads to standard output, with mates in turn.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../../errors.js';
import { copyBytes, viewOf } from '../../../formats/copy-bytes.js';
import type { MateCursor } from '../../../formats/mates.js';
import { writeOut } from '../../../formats/read-batches.js';
import type { ReadCursor } from '../../../formats/reads.js';
import { refuseChangedInputs } from '../../../run-folder/fingerprint.js';
import { RunFolder } from '../../../run-folder/run-folder.js';
import { type Place, placeText, readPlace } from '../places.js';
import { pieceFileOf, type Settings, settingsSchema } from '../settings.js';
import {
  leadingRecords,
  openRange,
  RANGES,
  type Ranges,
  type SourceRange,
  wholeSource,
} from './ranges.js';
import {
  MAX_NAME_BYTES,
  NAMELESS,
  NAMES,
  WITH_BASES,
  WITHOUT_BASES,
  writeKey,
} from './read-names.js';

const LF = 10;
const BATCH_BYTES = 2 ** 18;

/** It is sent only between fragments, so the aligner never gets a part of one. */
class ReadBatch {
  #bytes = Buffer.allocUnsafeSlow(2 * BATCH_BYTES);
  #view = viewOf(this.#bytes);
  #length = 0;
  readonly #names = Buffer.allocUnsafeSlow(BATCH_BYTES + 4 * MAX_NAME_BYTES);
  readonly #namesView = viewOf(this.#names);
  #namesLength = 0;

  constructor(private readonly namesPath: string | undefined) {}

  get full(): boolean {
    return this.#length >= BATCH_BYTES;
  }

  add(read: ReadCursor): void {
    const nameStart = this.#length + 1;
    read.copyTo(this);
    if (this.namesPath === undefined) return;
    const names = this.#names;
    const kind = read.bases > 0 ? WITH_BASES : WITHOUT_BASES;
    names[this.#namesLength++] = read.titleEnd === read.start + 1 ? NAMELESS : kind;
    this.#namesLength = writeKey(this.#view, nameStart, this.#namesView, this.#namesLength);
    names[this.#namesLength++] = LF;
  }

  view(source: DataView, start: number, end: number): void {
    const wanted = this.#length + end - start;
    if (wanted > this.#bytes.length) {
      this.#bytes = Buffer.concat([this.#bytes], wanted + BATCH_BYTES);
      this.#view = viewOf(this.#bytes);
    }
    copyBytes(source, start, end, this.#view, this.#length);
    this.#length = wanted;
  }

  text(text: string): void {
    this.view(viewOf(Buffer.from(text, 'latin1')), 0, text.length);
  }

  async send(): Promise<void> {
    if (this.namesPath) appendFileSync(this.namesPath, this.#names.subarray(0, this.#namesLength));
    await writeOut(this.#bytes.subarray(0, this.#length));
    this.#length = 0;
    this.#namesLength = 0;
  }
}

/** Adds to `place` what it has sent. */
async function sendRange(
  cursor: MateCursor,
  { reads = Infinity }: SourceRange,
  leading: number,
  batch: ReadBatch,
  place: Place,
): Promise<void> {
  const step = async (): Promise<boolean> => cursor.next() || cursor.more();
  if (leading > 0) await step();
  let sent = 0;
  for (; sent < reads && (cursor.next() || (await cursor.more())); sent++) {
    // Whether the leading read has a mate shows now, and was counted with its own chunk.
    if (sent === 0) place.unpaired -= cursor.unpaired;
    if (batch.full && (!cursor.follows || cursor.layout === 'mixed')) await batch.send();
    batch.add(cursor.read);
  }
  if (reads !== Infinity) {
    if (sent < reads) throw new RunError('some counted reads are missing; plan the run again');
    await step();
  }
  place.end += sent;
  place.unpaired += cursor.unpaired;
  place.misnamed += cursor.misnamed;
}

/** A run of one chunk has no pieces. */
function rangesIn(piece: string, settings: Settings): SourceRange[] {
  if (piece === '') return settings.sources.map((_, source) => wholeSource(source, settings));
  return (JSON.parse(readFileSync(join(piece, RANGES), 'utf8')) as Ranges).ranges;
}

/** `kind` is "mates" or "single". */
export async function readStep(
  runFolder: string,
  piece: string,
  kind: string,
  scratch: string,
): Promise<void> {
  const { plan } = RunFolder.open(runFolder);
  const settings = settingsSchema.parse(plan.settings);
  const placePath = join(scratch, 'place');
  const place = readPlace(placePath)!;
  const batch = new ReadBatch(settings.checksRecords ? join(scratch, NAMES) : undefined);
  refuseChangedInputs(plan.inputs);
  for (const range of rangesIn(piece, settings)) {
    const source = settings.sources[range.source]!;
    if (pieceFileOf(source) !== kind) continue;
    const cursor = await openRange(range, settings, piece);
    const leading = leadingRecords(source.layout, range.recordsBefore);
    await sendRange(cursor, range, leading, batch, place).finally(() => cursor.close());
  }
  writeFileSync(placePath, placeText(place));
  await batch.send();
}
