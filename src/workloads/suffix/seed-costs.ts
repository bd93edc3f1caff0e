// The time of "map" goes into verifying each occurrence of each seed.
// bench/large-genome.js compares these costs with runs.
import type { ReadLengths } from '../reads/aligner.js';
import type { MapOptions } from './mapper/map-records.js';

type Matching = Pick<MapOptions, 'errors' | 'mismatchesOnly'>;

/** To look up one seed on both strands, for each base of the read. */
const SEED_SECONDS_PER_LETTER = 4e-8;
/** Each occurrence is somewhere else in memory. Verifying it with gaps also costs for each base. */
const OCCURRENCE_SECONDS = 1e-7;
const GAPPED_SECONDS_PER_LETTER = 5e-9;
/** To describe and rank one match. */
const MATCH_SECONDS = 6e-6;
/** Two bases of a genome agree a little more often than one time in four. */
const AGREEMENT = 0.265;
/** The share of pairs of places that are copies of one repeat, and how often their bases agree. */
const RELATED_SHARE = 1e-5;
const RELATED_AGREEMENT = 0.88;
/** Longer seeds rarely occur by chance, even in a large genome. */
const MAX_SHORT_SEED = 13;

const seedLettersOf = (readLetters: number, { errors }: Matching): number =>
  Math.floor(readLetters / (errors + 1));

/** Of all a read's seeds, on both strands. */
function occurrencesOf(readLetters: number, referenceLetters: number, matching: Matching): number {
  const short = seedLettersOf(readLetters, matching);
  if (short === 0) return 0;
  const chanceOf = (letters: number): number =>
    AGREEMENT ** letters + RELATED_SHARE * RELATED_AGREEMENT ** letters;
  const seeds = matching.errors + 1;
  const longer = readLetters % seeds;
  return 2 * referenceLetters * ((seeds - longer) * chanceOf(short) + longer * chanceOf(short + 1));
}

/** That a stretch has at most so many mismatches, if each base agrees by this chance. */
function chanceOfMatch(letters: number, errors: number, agreement: number): number {
  let term = agreement ** letters;
  let chance = term;
  for (let mismatches = 1; mismatches <= Math.min(errors, letters); mismatches++) {
    term *= ((letters - mismatches + 1) * (1 - agreement)) / (mismatches * agreement);
    chance += term;
  }
  return chance;
}

function matchesOf(readLetters: number, referenceLetters: number, { errors }: Matching): number {
  if (readLetters <= errors) return 0;
  const byChance = chanceOfMatch(readLetters, errors, AGREEMENT);
  const inRepeats = RELATED_SHARE * chanceOfMatch(readLetters, errors, RELATED_AGREEMENT);
  return 2 * referenceLetters * (byChance + inRepeats);
}

export function verifyingSeconds(
  readLetters: number,
  referenceLetters: number,
  matching: Matching,
): number {
  const gappedSeconds = matching.mismatchesOnly ? 0 : GAPPED_SECONDS_PER_LETTER * readLetters;
  const occurrences = occurrencesOf(readLetters, referenceLetters, matching);
  const matches = matchesOf(readLetters, referenceLetters, matching);
  return occurrences * (OCCURRENCE_SECONDS + gappedSeconds) + matches * MATCH_SECONDS;
}

export const lookUpSecondsPerLetter = ({ errors }: Matching): number =>
  SEED_SECONDS_PER_LETTER * (errors + 1);

/**
 * The whole time, over that of looking seeds up. A few short reads can cost more than all the
 * others, so each length counts by itself.
 */
export function seedSlowdown(
  lengths: ReadLengths,
  referenceLetters: number,
  matching: Matching,
): number {
  let seconds = 0;
  let letters = 0;
  for (const [length, reads] of lengths) {
    seconds += reads * verifyingSeconds(length, referenceLetters, matching);
    letters += reads * length;
  }
  return 1 + seconds / (lookUpSecondsPerLetter(matching) * Math.max(1, letters));
}

/** The length of the shortest seeds, if those are so short that they determine the time. */
export function shortSeedLetters(lengths: ReadLengths, matching: Matching): number | undefined {
  const seeds = [...lengths.keys()].map(length => seedLettersOf(length, matching));
  const short = seeds.filter(letters => letters > 0 && letters <= MAX_SHORT_SEED);
  return short.length > 0 ? Math.min(...short) : undefined;
}
