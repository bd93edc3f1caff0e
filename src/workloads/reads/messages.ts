// What the aligners and samtools warn of. Both grep and JavaScript read these patterns.
import { type OtherNames, REORDER } from '../../formats/mates.js';
import { commandLine } from '../../shell.js';
import { withWarnings } from '../warnings.js';

/** After these, a tool goes on and exits with 0, although it has left something out. */
const HARMFUL = [
  // bwa and minimap2
  'file has fewer sequences',
  'different number of records',
  'failed to parse the (first )?FASTA/FASTQ record',
  'failed to load the .* file',
  'For a multi-part index',
  // bowtie2, and the compressors that it starts
  'Could not open read file',
  '^(gzip|bzip2|lz4|zstd|sh): .*(No space left|quota exceeded|not found|Write error)',
  // samtools
  'EOF marker is absent',
  '[Tt]runcated file',
  'Parse error at line',
  'unrecogni[sz]ed (mate )?reference name',
  'Header @SQ length mismatch',
];

export const HARMFUL_WARNING = HARMFUL.join('|');
export const CONSEQUENCE = 'a warning shows that the records would be wrong or incomplete';

const ANY_WARNING = `^(\\[[WE]::|\\[WARNING|Warning|WARNING)|${HARMFUL_WARNING}`;

/** Bash that runs a command, and keeps its warnings for the user. */
export function withAlignerWarnings(command: string): string {
  return withWarnings(ANY_WARNING, command);
}

/** The same, and the task fails on a harmful one. */
export function withWarningChecks(command: string): string {
  const check = commandLine(['refuse_warning', HARMFUL_WARNING, CONSEQUENCE]);
  return `${withAlignerWarnings(command)}\n${check}`;
}

const WITH_OTHER_NAMES: Record<OtherNames, string> = {
  paired: `The aligner pairs them by their order. If they are not mates, ${REORDER}`,
  single:
    'The aligner takes them for single reads. To align them as pairs, ' +
    'give both mates the same name, or names that end in /1 and /2',
};

export function misnamedNote(pairs: string, otherNames: OtherNames): string {
  return `Warning: in ${pairs}, the mates have different names. ${WITH_OTHER_NAMES[otherNames]}.`;
}

/** minimap2 colours its warnings, even in a file. */
export function withoutColours(line: string): string {
  // eslint-disable-next-line no-control-regex
  return line.replace(/\x1b\[[\d;]*m/g, '');
}
