// A read from a repeat has more candidate places in a larger genome. bench/read-stages.js measures
// that on two made genomes with a mammal's repeats. Other sizes follow a power law.

const BACTERIAL_LETTERS = 5e6;
const SMALLER_LETTERS = 3e7;
const LARGER_LETTERS = 3e8;

/** The arguments are the times on those two genomes, as multiples of the time on a bacterium. */
export function repeatSlowdown(smaller: number, larger: number): (letters: number) => number {
  const between = (letters: number, from: number, to: number): number =>
    Math.log(letters / from) / Math.log(to / from);
  return letters => {
    if (letters <= BACTERIAL_LETTERS) return 1;
    if (letters <= SMALLER_LETTERS) {
      return smaller ** between(letters, BACTERIAL_LETTERS, SMALLER_LETTERS);
    }
    return smaller * (larger / smaller) ** between(letters, SMALLER_LETTERS, LARGER_LETTERS);
  };
}
