// Joins GFF3 files into one: a header, the features in order, and one ##FASTA section at the end.
import { join } from 'node:path';
import { ByteWriter } from '../../formats/byte-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { type DuplicateIds, findDuplicateIds, idRow } from './duplicate-ids.js';

export interface Part {
  path: string;
  /** As messages call it. */
  title: string;
  /** The offset after any header lines. */
  start: number;
}

/** `head` is a directive about the whole file, and `opening` a region before any feature. */
type LineKind =
  'version' | 'head' | 'opening' | 'region' | 'feature' | 'other' | 'marker' | 'fasta';

const BUFFER_BYTES = 2 ** 16;

const ended = (line: string): string => (line.endsWith('\n') ? line : `${line}\n`);

/** The lines of a part. EMBOSS begins a new document for each sequence, even after ##FASTA. */
function* classifiedLines({ path, start }: Part): Generator<[LineKind, string]> {
  const reader = new LineReader(path, BUFFER_BYTES, start);
  let isInHead = true;
  let isInFasta = false;
  let hasFeatures = false;
  for (let line = reader.line(); line !== undefined; line = reader.line()) {
    let kind: LineKind = 'other';
    if (line.startsWith('##gff-version')) {
      kind = 'version';
      isInFasta = false;
    } else if (line.startsWith('##FASTA')) {
      kind = 'marker';
      isInFasta = true;
    } else if (isInFasta || line.startsWith('>')) {
      kind = 'fasta';
      isInFasta = true;
    } else if (line.startsWith('##sequence-region')) {
      kind = hasFeatures ? 'region' : 'opening';
    } else if (isInHead && /^#[#!][^#]/.test(line)) {
      kind = 'head';
    } else if (/^[^#\s]/.test(line)) {
      kind = 'feature';
      hasFeatures = true;
    }
    isInHead &&= kind === 'version' || kind === 'head';
    yield [kind, line];
  }
}

interface Survey {
  version?: string;
  /** Each directive of the header once. */
  head: string[];
  /** Whether the tool lists all its regions before the first feature. */
  listsRegionsFirst: boolean;
  /** The line that opens the sequences. Undefined if no part has such a section. */
  marker?: string;
}

function survey(parts: Part[], ids: ByteWriter): Survey {
  const head: string[] = [];
  let version: string | undefined;
  let marker: string | undefined;
  let hasLateRegion = false;
  let hasEarlyRegion = false;
  for (const [number, part] of parts.entries()) {
    const earlierHead = new Set(head);
    let lastRegion: string | undefined;
    for (const [kind, line] of classifiedLines(part)) {
      if (kind === 'version') version ??= line;
      else if (kind === 'head' && !earlierHead.has(ended(line))) head.push(ended(line));
      else if (kind === 'marker') marker ??= line;
      else if (kind === 'fasta') marker ??= '##FASTA\n';
      else if (kind === 'region') hasLateRegion = true;
      else if (kind === 'opening') lastRegion = line.split(/\s+/)[1];
      if (kind !== 'feature') continue;
      ids.text(idRow(line, number));
      hasEarlyRegion ||= lastRegion !== undefined && !line.startsWith(`${lastRegion}\t`);
    }
  }
  return { version, head, marker, listsRegionsFirst: hasEarlyRegion && !hasLateRegion };
}

function copyLines(parts: Part[], kinds: LineKind[], writer: ByteWriter): void {
  for (const part of parts) {
    for (const [kind, line] of classifiedLines(part)) {
      if (kinds.includes(kind)) writer.text(ended(line));
    }
  }
}

/** Returns the IDs that occur in more than one part, if there are any. */
export function joinGff3(
  parts: Part[],
  writer: ByteWriter,
  scratch: string,
): DuplicateIds | undefined {
  const idFile = join(scratch, 'gff3-ids');
  const found = ByteWriter.to(idFile, ids => survey(parts, ids));
  if (found.version) writer.text(ended(found.version));
  writer.text(found.head.join(''));
  if (found.listsRegionsFirst) {
    copyLines(parts, ['opening'], writer);
    copyLines(parts, ['feature', 'other'], writer);
  } else {
    copyLines(parts, ['opening', 'region', 'feature', 'other'], writer);
  }
  if (found.marker) {
    writer.text(ended(found.marker));
    copyLines(parts, ['fasta'], writer);
  }
  return findDuplicateIds(idFile, scratch);
}
