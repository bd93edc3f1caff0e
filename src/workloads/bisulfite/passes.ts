// The work that follows aligning, for the plan. bench/read-stages.js measures its costs.
import type { RecordPass } from '../../run-folder/plan-schema.js';
import type { OwnSizes, PassStage } from '../reads/aligner.js';

export const METHYLATION_STAGE = 'methylation';
const DEDUPLICATE_STAGE = 'deduplicate';

/** For the long tags XM and MD. */
export const RECORD_GROWTH = 1.5;
const CALL_BYTES_PER_LETTER = 0.9;
/** Of all seven files, if every cytosine is covered. */
const CYTOSINE_BYTES_PER_DB_LETTER = 7.5;

export const PASS_STAGES: Record<string, PassStage> = {
  [METHYLATION_STAGE]: {
    description: "each counts one region's methylation calls, and writes its cytosines.",
    outputs: ['cytosines', 'tallies', 'duplicates'],
  },
  [DEDUPLICATE_STAGE]: {
    description: "each removes the duplicates from one chunk's records.",
    outputs: ['hits'],
    rewritesRecords: true,
  },
};

export function ownSizes(deduplicates: boolean, recordBytesPerLetter: number): OwnSizes {
  const methylation: RecordPass = {
    name: METHYLATION_STAGE,
    secondsPerLetter: 4e-9,
    secondsPerDbLetter: 4.6e-7,
    serialShare: 1,
    readBytesPerLetter: CALL_BYTES_PER_LETTER,
    bytesPerLetter: 0,
    bytesPerDbLetter: CYTOSINE_BYTES_PER_DB_LETTER,
  };
  const deduplicate: RecordPass = {
    name: DEDUPLICATE_STAGE,
    byChunk: true,
    secondsPerLetter: 1.3e-7,
    serialShare: 1,
    readBytesPerLetter: recordBytesPerLetter,
    bytesPerLetter: recordBytesPerLetter,
  };
  return {
    passes: deduplicates ? [methylation, deduplicate] : [methylation],
    chunkBytesPerLetter: CALL_BYTES_PER_LETTER,
    outputBytesPerDbLetter: CYTOSINE_BYTES_PER_DB_LETTER,
  };
}
