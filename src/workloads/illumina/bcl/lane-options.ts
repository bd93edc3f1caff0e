import type { FileNaming } from './samples.js';

/** Each overrides the sample sheet. */
export interface LaneOptions {
  /** "MASK" or "LANE:MASK". */
  masks: string[];
  mismatches?: number[];
  indexReads?: boolean;
  reverseComplements?: boolean;
  naming?: FileNaming;
  /** For aligning, where a read that is all UMI is no mate. */
  needsTemplate?: boolean;
  /** Whether the sheet's index2 is the reverse complement of what the instrument reads. */
  reversesI5?: boolean;
  stringency?: number;
  minTrimmedLength?: number;
  maskedBelow?: number;
}
