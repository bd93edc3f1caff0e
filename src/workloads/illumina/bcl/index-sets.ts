// Replaces the names of 10x Genomics index sets in a sample sheet with their sequences.
import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import type { IndexSet } from './index-file.js';
import type { SheetRow } from './sample-sheet.js';

/** Gives a set's i5 as the sheet would have it, for the row that names the set. */
export type ChooseI5 = (i5: NonNullable<IndexSet['i5']>, row: SheetRow) => string;

const sequencesOf = ({ i7, i5 }: IndexSet): string => JSON.stringify([i7, i5]);

function byName(sets: IndexSet[]): Map<string, IndexSet> {
  const named = new Map<string, IndexSet>();
  for (const set of sets) {
    const earlier = named.get(set.name);
    if (earlier && sequencesOf(earlier) !== sequencesOf(set)) {
      const problem = `${excerpt(set.name)} has other indexes than in ${earlier.place}`;
      throw new InputError(`${set.place}: ${problem}; keep only one of them`);
    }
    named.set(set.name, set);
  }
  return named;
}

/** Each i7 of a set gets a row. A row whose index is not the name of one of the sets is kept. */
export function expandIndexSets(
  { name, rows }: { name: string; rows: SheetRow[] },
  sets: IndexSet[],
  chooseI5: ChooseI5,
): SheetRow[] {
  const named = byName(sets);
  return rows.flatMap(row => {
    const [first, second] = row.indexes;
    const set = named.get(first);
    if (!set) return row;
    const ownI5 = second === first ? '' : second;
    if (ownI5 && (set.i5 || named.has(ownI5))) {
      const problem =
        `${excerpt(row.id)} has the set ${excerpt(first)}, ` +
        `but its index2 is ${excerpt(ownI5)}`;
      throw new InputError(
        `${name}:${row.line}: ${problem}; leave index2 empty, or repeat the set's name`,
      );
    }
    const i5 = set.i5 ? chooseI5(set.i5, row) : ownI5;
    return set.i7.map((i7): SheetRow => ({ ...row, indexes: [i7, i5], indexSet: first }));
  });
}
