// What demux and pipeline cost. "plan" and "capacity" both predict from this.
import type { Problem } from '../../model/problem.js';
import type { Cluster } from '../../profile/cluster.js';
import type { ReadSizes } from '../../run-folder/plan-schema.js';
import { type Alignment, type Index, readCosts } from '../reads/aligner.js';
import { allOfLength, costsForReference, sortingPass } from '../reads/read-sizes.js';
import type { Writing } from '../reads/settings.js';
import { costsOn, type ToolCosts } from '../search/costs.js';
import { binsPerFile } from './bins.js';
import { SORT_STAGE } from './settings.js';

const CONVERSION_COSTS = {
  secondsPerQueryLetter: 3.5e-8,
  startSeconds: 0.3,
  privateBytes: 2 ** 29,
};
/** To put FASTQ files together, on one core. */
const GATHER_SECONDS_PER_LETTER = 2e-9;
/**
 * bench/demux.js measures these. The tiles' records are SAM in gzip, which takes longer to read
 * than BAM, and they are so many that samtools sorts through temporary files.
 */
const PACK_BYTES_PER_LETTER = 0.86;
const UNPACK_SECONDS_PER_LETTER = 1.6e-8;
const SPILL_SECONDS_PER_LETTER = 1.6e-8;
export const MAX_GATHERERS = 256;

export interface RunSizes {
  /** In all lanes. */
  tiles: number;
  clustersPerTile: number;
  /** The cycles that go into the output. */
  clusterLetters: number;
  /** In the output. Each is put together by one task. */
  files: number;
}

export interface AlignerSizes {
  alignment: Alignment;
  mates: number;
  container: Writing['container'];
  /** Whether the files hold an earlier run's lanes. */
  keepsLanes?: boolean;
  index: Pick<Index, 'letters' | 'bytes'>;
  /** To build the index first. */
  indexingSeconds: number;
}

/** A pipeline's task loads the index for each tile. */
function costsFor(
  aligner: ToolCosts | undefined,
  dbLetters: number,
  tileLetters: number,
  gatherers: number,
): ToolCosts {
  const { privateBytes, ...converting } = CONVERSION_COSTS;
  if (!aligner) {
    return readCosts({
      ...converting,
      tool: 'demux',
      secondsPerDbLetter: 0,
      ignoresThreads: true,
      privateBytes: () => privateBytes,
      joinSecondsPerLetter: GATHER_SECONDS_PER_LETTER / gatherers,
    });
  }
  const indexSecondsPerLetter = (aligner.secondsPerDbLetter * dbLetters) / tileLetters;
  return {
    ...aligner,
    ...converting,
    tool: `pipeline ${aligner.tool}`,
    secondsPerQueryLetter:
      aligner.secondsPerQueryLetter + converting.secondsPerQueryLetter + indexSecondsPerLetter,
    secondsPerDbLetter: 0,
    serialFraction:
      aligner.serialFraction + converting.secondsPerQueryLetter / aligner.secondsPerQueryLetter,
    privateBytes: () => privateBytes + aligner.privateBytes(tileLetters, dbLetters),
  };
}

function recordSizes({ container, keepsLanes }: AlignerSizes, files: number): ReadSizes {
  const ofBam = sortingPass(SORT_STAGE, container);
  const sorting = {
    ...ofBam,
    secondsPerLetter: ofBam.secondsPerLetter + UNPACK_SECONDS_PER_LETTER + SPILL_SECONDS_PER_LETTER,
    readBytesPerLetter: PACK_BYTES_PER_LETTER,
  };
  return {
    files: [],
    recordBytesPerLetter: sorting.readBytesPerLetter,
    passes: [sorting],
    joinMakesPasses: keepsLanes || binsPerFile(files) === undefined,
    joinTasks: Math.min(files, MAX_GATHERERS),
    outputBytesPerLetter: sorting.bytesPerLetter,
    outputBytesPerDbLetter: 0,
  };
}

/** The run as the model sees it: each tile is a unit of queries, and the index is the database. */
export function runProblem(
  { tiles, clustersPerTile, clusterLetters, files }: RunSizes,
  aligner: AlignerSizes | undefined,
  cluster: Cluster,
): Problem {
  const tileLetters = clustersPerTile * clusterLetters;
  const index = aligner?.index ?? { letters: 1, bytes: 1 };
  const gatherers = Math.min(files, cluster.cores);
  const lengths = allOfLength(clusterLetters / (aligner?.mates ?? 1));
  const aligning = aligner && costsForReference(aligner.alignment, index.letters, lengths);
  const costs = costsFor(aligning, index.letters, tileLetters, gatherers);
  return {
    queries: tiles * clustersPerTile,
    queryLetters: tiles * tileLetters,
    queryUnits: tiles,
    longestUnitLetters: tileLetters,
    dbLetters: index.letters,
    dbBytes: index.bytes,
    dbUnits: 1,
    formatSeconds: () => aligner?.indexingSeconds ?? 0,
    staging: aligner ? undefined : 'never',
    reads: aligner && recordSizes(aligner, files),
    costs: costsOn(cluster, costs),
  };
}
