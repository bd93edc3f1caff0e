// What a file looks like, to tell a user who has named the wrong one.
import { InputError } from './errors.js';

/** Enough for a few lines of any of the kinds. */
export const HEAD_BYTES = 4096;

/** A file's first bytes, read as Latin-1. */
const SIGNATURES: [signature: string, kind: string][] = [
  ['\x1f\x8b', 'a gzip or BAM file'],
  ['PK\x03\x04', 'a zip archive or an Office document'],
  ['BZh9', 'a bzip2 file'],
  ['\xfd7zXZ', 'an xz file'],
  ['\x28\xb5\x2f\xfd', 'a zstd file'],
  ['%PDF-', 'a PDF file'],
  ['{\\rtf', 'an RTF document'],
];

const SAM = 'a SAM file';
export const SAMPLE_SHEET = 'a sample sheet';
export const XML = 'an XML or HTML file';

const TEXT_PATTERNS: [pattern: RegExp, kind: string][] = [
  [/^>/, 'a FASTA file'],
  [/^@(HD\tVN|SQ\tSN):/, SAM],
  [/^@.*\n.*\n\+/, 'a FASTQ file'],
  [/^(# )?T?BLAST[NPX] \d/, 'BLAST output'],
  [/^[^\s#]+\t\S+(\t[\d.e+-]+){10}/, 'tabular BLAST output'],
  [/^##fileformat=VCF/, 'a VCF file'],
  [/^LOCUS {2}/, 'a GenBank file'],
  [/^"?\[(Header|Data|BCLConvert_Data)\]/i, SAMPLE_SHEET],
  [/^<[?!a-z]/i, XML],
];

/** Such as "a FASTA file". Undefined for text of no known kind. */
function kindOfText(text: string): string | undefined {
  const head = text.slice(0, HEAD_BYTES).trimStart();
  if (head.includes('\0')) return 'a binary file';
  return TEXT_PATTERNS.find(([pattern]) => pattern.test(head))?.[1];
}

/** The same for a file's first bytes. `text` is those decoded, if they may be UTF-16. */
export function kindOfFile(bytes: Buffer, text?: string): string | undefined {
  const head = bytes.toString('latin1', 0, HEAD_BYTES);
  const signed = SIGNATURES.find(([signature]) => head.startsWith(signature));
  return signed?.[1] ?? kindOfText(text ?? head);
}

/** To end a message with. Empty if the kind is unknown. */
export function kindHint(bytes: Buffer): string {
  const kind = kindOfFile(bytes);
  return kind ? `; it looks like ${kind}` : '';
}

/** SAM begins with "@", so a reader of sequences would take it for damaged FASTQ. */
export function refuseSam(head: Buffer, name: string): void {
  if (kindOfFile(head) !== SAM) return;
  throw new InputError(
    `${name}: expected FASTA or FASTQ, but this looks like ${SAM}; ` +
      `convert it with "samtools fastq"`,
  );
}
