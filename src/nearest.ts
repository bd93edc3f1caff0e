import { closest, distance } from 'fastest-levenshtein';

/** Of a word's letters, the share that a typing mistake may change. */
const MAX_CHANGED_SHARE = 0.4;
/** A shorter text would be part of too many words. */
const MIN_PART_LETTERS = 3;

/** The known word that was most likely meant, if any resembles the typed one. */
export function nearestWord(typed: string, known: string[]): string | undefined {
  if (known.length === 0) return undefined;
  const isPartOf = (part: string, whole: string): boolean =>
    part.length >= MIN_PART_LETTERS && whole.includes(part);
  // By distance alone, "cores" would be "nodes".
  const longer = known.find(word => isPartOf(typed, word));
  if (longer) return longer;
  const nearest = closest(typed, known);
  const maxDistance = MAX_CHANGED_SHARE * Math.max(typed.length, nearest.length);
  if (distance(typed, nearest) <= maxDistance) return nearest;
  return known.find(word => isPartOf(word, typed));
}
