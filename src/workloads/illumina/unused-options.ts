// Options of bcl2fastq and BCL Convert that hpcgen does not act on. Those that would change the
// reads are refused. Those that ask for other files get a note.
import type { Arguments } from '../reads/arguments.js';
import { booleanOf, isBclConvert } from './option-values.js';

const STATISTICS = 'The statistics are in Stats/Stats.json and Stats/summary.txt.';

/** What a user may expect of each flag, and does not get. */
const NOT_WRITTEN = {
  '--interop-dir': 'InterOp files',
  '--reports-dir': 'HTML reports',
};
/** The same, for flags that take true or false. */
const NOT_WRITTEN_IF_TRUE = {
  '--output-legacy-stats': 'XML statistics',
  '--bcl-enable-tile-metrics': 'statistics by tile',
  '--bcl-enable-adapter-cycle-metrics': 'adapter statistics by cycle',
};

export function refuseUnsupportedOptions(given: Arguments): void {
  const format = given.value('--fastq-compression-format') ?? 'gzip';
  if (format.toLowerCase() !== 'gzip') {
    given.refuse(`--fastq-compression-format ${format} is not supported; only gzip is written`);
  }
  if (booleanOf(given, '--bcl-validate-sample-sheet-only')) {
    const fix = 'leave it out, and use "hpcgen plan", which checks the sheet and converts nothing';
    given.refuse(`--bcl-validate-sample-sheet-only true is not supported; ${fix}`);
  }
  if (booleanOf(given, '--bcl-conversion-only') === false) {
    const fix = 'to convert and align, use "hpcgen run -- pipeline"';
    given.refuse(`--bcl-conversion-only false is not supported; ${fix}`);
  }
}

export function unusedOptionNotes(given: Arguments): string[] {
  const asked = [
    ...Object.entries(NOT_WRITTEN).filter(([flag]) => given.has(flag)),
    ...Object.entries(NOT_WRITTEN_IF_TRUE).filter(([flag]) => booleanOf(given, flag)),
  ];
  const unwritten = asked.map(([flag, files]) => `${files} (${flag})`);
  if (isBclConvert(given)) unwritten.push("BCL Convert's folders Reports and Logs");
  const notes: string[] = [];
  if (unwritten.length > 0) {
    notes.push(`These are not written: ${unwritten.join(', ')}. ${STATISTICS}`);
  }
  if (given.has('--num-unknown-barcodes-reported')) {
    notes.push(
      '--num-unknown-barcodes-reported has no effect: up to 1,000 are listed for each lane.',
    );
  }
  return notes;
}
