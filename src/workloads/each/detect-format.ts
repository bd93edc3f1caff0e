import { InputError } from '../../errors.js';
import type { InputFormat } from './record-scanner.js';

/** Formats whose records have several lines, and which would otherwise be cut between any two. */
const OTHER_FORMATS: Record<string, RegExp> = {
  GenBank: /^LOCUS {2,}\S/,
  'EMBL or UniProt text': /^ID {3}\S/,
  'HMMER models': /^HMMER\d/,
  'a Stockholm alignment': /^# STOCKHOLM/,
};

/** From the start of the decompressed file. It refuses where a wrong guess would cut a record. */
export function detectFormat(head: Buffer, fileName: string): InputFormat {
  if (head.includes(0)) {
    throw new InputError(
      `${fileName}: a binary or UTF-16 file, which each cannot cut into records; ` +
        'convert it to plain FASTA, FASTQ or lines',
    );
  }
  // This drops a byte-order mark too.
  const text = head.toString('utf8').trimStart();
  if (/^@[^\r\n]*\r[^\r\n]*\r\+/.test(text)) {
    throw new InputError(
      `${fileName}:1: the lines end in a carriage return alone; convert them with: tr '\\r' '\\n'`,
    );
  }
  if (text.startsWith('@')) return 'fastq';
  const afterComments = text.replace(/^(?:[#;][^\n]*\n\s*)+/, '');
  if (afterComments.startsWith('>')) return 'fasta';

  const other = Object.keys(OTHER_FORMATS).find(name => OTHER_FORMATS[name]!.test(text));
  if (other) {
    throw new InputError(
      `${fileName}: this looks like ${other}, and each cuts only FASTA, FASTQ or lines. ` +
        'Convert it or, if every line is a record, add "--input-format lines"',
    );
  }
  if (/\n>|\n@.*\r?\n.*\r?\n\+/.test(text)) {
    throw new InputError(
      `${fileName}:1: the file seems to hold sequences, but does not begin with ">" or "@". ` +
        'Remove the text before the first record, or give --input-format',
    );
  }
  return 'lines';
}
