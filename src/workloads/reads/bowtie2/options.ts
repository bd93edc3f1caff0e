// The options of bowtie2 2.5.0 to 2.5.5: those of its script, and those of the program behind it.
import type { Syntax } from '../arguments.js';

export const READ_FLAGS = {
  first: ['-1'],
  second: ['-2'],
  single: ['-U', '--reads', '--unpaired'],
  interleaved: ['--interleaved'],
};

const COMPRESSIONS = ['', '-gz', '-bz2', '-lz4', '-zst'];
/** Each option writes the reads that did, or did not, align. */
const READ_FILES = ['un', 'al', 'un-conc', 'al-conc', 'un-mates'].flatMap(name =>
  COMPRESSIONS.map(ending => name + ending),
);
export const READ_FILE_FLAGS = READ_FILES.map(name => `--${name}`);

/** Each writes a file that describes one process. */
export const LOG_FLAGS = ['--met-file', '--metrics-file', '--log-file', '--log-dp', '--log-dp-opp'];
export const COUNTING_FLAGS = ['-s', '--skip', '-u', '--upto', '--qupto'];
/** Each puts lines that are no records on standard output. */
export const VERBOSE_FLAGS = [
  '--verbose',
  '--startverbose',
  '--passthrough',
  '--seed-summ',
  '--seed-summary',
];
/** Each gives other records in every run. */
export const RANDOM_FLAGS = ['--non-deterministic', '--nondeterministic', '--read-times'];
export const HEADLESS_FLAGS = `--no-head --no-hd --no-HD --no-sq --no-SQ --sam-no-head --sam-nohead
  --sam-noHD --sam-no-hd --sam-nosq --sam-no-sq --sam-noSQ`.split(/\s+/);

const OTHER_INPUTS = `-b -c -r -F -Q --tab5 --tab6 --12 --qseq --sra-acc --int-quals --integer-quals
  --quals --Q1 --Q2`.split(/\s+/);

const CONVERT = 'reads a format that hpcgen cannot split; convert the reads to FASTQ';
const HELP_FLAGS = ['-h', '--help', '--usage', '--version', '--arg-desc'];

function refusing(flags: string[], why: string): Record<string, string> {
  return Object.fromEntries(flags.map(flag => [flag, why]));
}

export const SYNTAX: Syntax = {
  name: 'bowtie2',
  valuedLetters: 'FuvsP35wpklM12IXQNiLUxSgODRb',
  flagLetters: 'fqzhcradtC',
  valuedNames: `interleaved index output threads skip upto qupto trim5 trim3 trim-to n-ceil dpad
    gbar ma mp np rdg rfg score-min min-score minins maxins khits seed seedlen seedmms seedival
    rg-id rg RG sam-rg-id sam-rg sam-RG offrate met met-file metrics metrics-file multiseed policy
    preset extends seed-rounds reads-per-batch cachesz cachelim tab5 tab6 12 sra-acc thread-ceiling
    thread-piddir sam-opt-config orig lowseeds quals Q1 Q2 partition snpphred snpfrac wrapper
    unpaired reads mapq-v tighten 1mm-minlen seed-off seed-boost dp-fail-streak ee-fail-streak
    ug-fail-streak fail-streak dp-fails ug-fails sample cp-min cp-ival local-seed-cache-sz
    seed-cache-sz desc-kb desc-landing desc-exp desc-fmops log-dp log-dp-opp log-file temp-directory
    ref-string reference-string
    ${READ_FILES.join(' ')}`,
  flagNames: `verbose startverbose quiet sanity pause all solexa-quals integer-quals int-quals
    metrics-stderr metrics-per-read met-read met-stderr time version filepar help refidx ff fr rf
    nofw norc phred33-quals phred64-quals phred33 phred64 solexa1.3-quals mm shmem mmsweep hadoopout
    fullref usage sam-no-qname-trunc sam-omit-sec-seq omit-sec-seq no-unal qseq seed-summ
    seed-summary overhang no-cache cache 454 ion-torrent no-mixed no-discordant local end-to-end
    ungapped no-ungapped sse8 no-sse8 scan-narrowed qc-filter bwa-sw-like mapq-print-inputs
    very-fast fast sensitive very-sensitive very-fast-local fast-local sensitive-local
    very-sensitive-local ignore-quals arg-desc dovetail no-dovetail contain no-contain overlap
    no-overlap exact-upfront 1mm-upfront no-exact-upfront no-1mm-upfront deterministic-seeds
    no-deterministic-seeds read-times show-rand-seed no-extend mapq-extra reorder passthrough tri
    nondeterministic non-deterministic test-25 desc-prioritize soft-clipped-unmapped-tlen xeq
    preserve-tags align-paired-reads sam-append-comment bam no-named-pipes keep debug sanitized
    large-index
    ${HEADLESS_FLAGS.map(flag => flag.slice(2)).join(' ')}`,
  listFlags: ['-1', '-2', '-U', '--reads', '--interleaved'],
  refused: {
    ...refusing(OTHER_INPUTS, CONVERT),
    ...refusing(HELP_FLAGS, 'aligns nothing; run that command without hpcgen'),
  },
};
