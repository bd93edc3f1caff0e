import { isAscii } from 'node:buffer';
import { InputError } from '../errors.js';
import { kindHint, refuseSam } from '../file-kind.js';
import { counted } from '../words.js';
import { byteClasses, guessMolecule, type Molecule } from './alphabet.js';
import { peek } from './chunks.js';
import { FastaScanner, type ScannerOptions } from './fasta-scanner.js';
import { fastqToFasta } from './fastq-to-fasta.js';
import { recycle } from './file-chunks.js';
import type { TextSource } from './plain-text.js';
import { Problems } from '../problems.js';

const SNIFF_BYTES = 2 ** 16;
/** Residues, perhaps numbered as GenBank and EMBL print them. */
const BARE_SEQUENCE = /^(\d+(\s|$))?[A-Za-z*\s-]*(\s\d+)?$/;

export interface SequenceReading extends Pick<
  ScannerOptions,
  'onRecord' | 'titleFor' | 'takesAnyTitle'
> {
  molecule: Molecule;
  /** Completes "… but": who wants this molecule, and what to do about it. */
  expectation: string;
  gapsAreLetters?: boolean;
  /** The user has told the tool not to guess the molecule. */
  trustsMolecule?: boolean;
  /** Characters that BLAST skips, but that this tool reads as residues. */
  extraLetters?: string;
  /** Hears of the empty records at the end of the file, and says whether they stay. */
  onTrailingRecords?: (endOffset: number, records: number) => boolean;
  /**
   * Receives the clean FASTA, which is valid until the next write resolves. `altered` says whether
   * it differs, so far, from the file on disk.
   */
  write: (text: Buffer, altered: boolean) => Promise<void>;
}

export interface SequenceFileFacts {
  fastq: boolean;
  asciiOnly: boolean;
  hasEmptyRecords: boolean;
  notes: string[];
}

/** Reads FASTA or FASTQ once, passing it on as clean FASTA. One error lists the problems. */
export async function readSequences(
  source: TextSource,
  reading: SequenceReading,
): Promise<SequenceFileFacts> {
  const problems = new Problems(source.name);
  const [start, text] = await peek(source.chunks, SNIFF_BYTES);
  refuseSam(start, source.name);
  const fastq = /^\s*@/.test(start.toString('latin1', 0, SNIFF_BYTES));
  const fasta = fastq ? fastqToFasta(text, problems) : text;
  const [head, chunks] = await peek(fasta, SNIFF_BYTES);
  const scanner = new FastaScanner({
    ...reading,
    problems,
    classes: byteClasses(reading.molecule, reading.gapsAreLetters ?? false, reading.extraLetters),
  });

  const isAltered = (): boolean => fastq || source.altered || scanner.altered;
  let asciiOnly = true;
  let previous: Buffer | undefined;
  for await (const chunk of chunks) {
    if (!previous) refuseOtherContent(head, source.name, reading);
    const clean = scanner.push(chunk);
    asciiOnly &&= isAscii(clean);
    await reading.write(clean, isAltered());
    if (previous) recycle(previous);
    previous = chunk;
  }
  const endOffset = scanner.end();
  problems.throwIfAny();
  const trailing = scanner.trailingEmptyRecords;
  const keepsTrailing = trailing > 0 && reading.onTrailingRecords?.(endOffset, trailing);
  const dropped = keepsTrailing ? 0 : trailing;
  // What was dropped from the very end of the file came with no text to report it by.
  await reading.write(Buffer.alloc(0), isAltered());
  const hasEmptyRecords = scanner.emptyRecords.count > 0;
  return { fastq, asciiOnly, hasEmptyRecords, notes: notesOn(scanner, dropped, source.name) };
}

function refuseOtherContent(
  head: Buffer,
  name: string,
  { molecule, expectation, trustsMolecule }: SequenceReading,
): void {
  const text = head.toString('latin1', 0, SNIFF_BYTES);
  if (!/^\s*>/.test(text) && text.includes('\0')) {
    throw new InputError(`${name}: binary data, not FASTA or FASTQ`);
  }
  // Without a header, only a bare sequence is safe to take: anything else may be GenBank, a table
  // or a list of accessions.
  const lines = text.split('\n').map(line => line.trim());
  const isContent = (line: string): boolean => /^[^;#!]/.test(line);
  const hasHeader = lines.some(line => line.startsWith('>'));
  if (!hasHeader && lines.some(line => isContent(line) && !BARE_SEQUENCE.test(line))) {
    const line = lines.findIndex(isContent) + 1;
    throw new InputError(
      `${name}:${line}: not FASTA or FASTQ, whose first line begins with ">" or "@"` +
        kindHint(head),
    );
  }
  const found = trustsMolecule ? molecule : guessMolecule(head);
  if (found && found !== molecule) {
    throw new InputError(`${name}: these are ${found} sequences, but ${expectation}`);
  }
}

function notesOn(
  { ignored, emptyRecords, foreignRecords }: FastaScanner,
  droppedRecords: number,
  name: string,
): string[] {
  const notes: string[] = [];
  if (ignored.count > 0) {
    notes.push(`${name}: characters that are not residues were skipped on ${ignored.toString()}.`);
  }
  if (foreignRecords.count > 0) {
    notes.push(
      `${name}: a protein, or text such as "Sequence unavailable", ` +
        `follows the header on ${foreignRecords.toString()}. ` +
        'Only the letters that are bases are searched, as BLAST does.',
    );
  }
  if (emptyRecords.count > 0) {
    let note = `${name}: no sequence follows the header on ${emptyRecords.toString()}.`;
    if (droppedRecords > 0) {
      const dropped = counted(droppedRecords, 'such record');
      note += ` The ${dropped} at the end of the file will not appear in the output.`;
    }
    notes.push(note);
  }
  return notes;
}
