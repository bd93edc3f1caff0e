// Rewrites the other spellings that bcl2fastq and BCL Convert take into those that the help lists.

/** bcl2fastq takes any abbreviation that fits only one of these. */
const BCL2FASTQ_FLAGS = `--adapter-stringency --aggregated-tiles --barcode-mismatches
  --create-fastq-for-index-reads --demultiplexing-threads --fastq-compression-level
  --find-adapters-with-sliding-window --ignore-missing-bcls --ignore-missing-controls
  --ignore-missing-filter --ignore-missing-positions --input-dir --intensities-dir --interop-dir
  --loading-threads --mask-short-adapter-reads --min-log-level --minimum-trimmed-read-length
  --no-bgzf-compression --no-lane-splitting --output-dir --processing-threads --reports-dir
  --runfolder-dir --sample-sheet --stats-dir --tiles --use-bases-mask --with-failed-reads
  --write-fastq-reverse-complement --writing-threads`.split(/\s+/);

/** These stand alone for bcl2fastq, and take true or false for BCL Convert. */
export const OPTIONAL_BOOLEANS = ['--no-lane-splitting', '--create-fastq-for-index-reads'];

function spelledOut(word: string): string {
  const [, typed, attached = ''] = /^(--[^=]+)(=.*)?$/s.exec(word) ?? [];
  if (!typed) return word;
  const matches = BCL2FASTQ_FLAGS.filter(flag => flag.startsWith(typed));
  return matches.length === 1 ? matches[0] + attached : word;
}

export function withListedSpellings(words: string[]): string[] {
  return words.map((typed, at) => {
    if (words[at - 1] === '--aligner-options') return typed;
    const word = spelledOut(typed);
    const standsAlone = words[at + 1]?.startsWith('-') ?? true;
    return OPTIONAL_BOOLEANS.includes(word) && standsAlone ? `${word}=true` : word;
  });
}
