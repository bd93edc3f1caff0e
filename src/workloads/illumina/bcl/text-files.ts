// The text files that describe a run.
import { SAMPLE_SHEET, XML } from '../../../file-kind.js';
import { decodeTextFile } from '../../../formats/saved-text.js';
import type { ExpectedFile } from '../../../small-file.js';

/** Room for some hundred thousand samples or tiles. */
const MAX_BYTES = 2 ** 25;

export const RUN_INFO_FILE: ExpectedFile = {
  title: "an Illumina run's description",
  maxBytes: MAX_BYTES,
  kind: XML,
  fix: 'use the file that the instrument wrote',
  decode: decodeTextFile,
};

export const SAMPLE_SHEET_FILE: ExpectedFile = {
  title: SAMPLE_SHEET,
  maxBytes: MAX_BYTES,
  kind: SAMPLE_SHEET,
  fix: 'give --sample-sheet a CSV file with a Sample_ID column. From Excel, save it as CSV',
  decode: decodeTextFile,
};

export const INDEX_FILE: ExpectedFile = {
  title: 'a list of 10x Genomics index sets',
  maxBytes: MAX_BYTES,
  fix: "give --index-sets the kit's CSV or JSON file as 10x publishes it",
  decode: decodeTextFile,
};
