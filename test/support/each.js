import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hpcgen, tool, words, workFolder } from './command.js';
import { fasta, geneFamilies } from './sequences.js';

const genes = geneFamilies().nucleotide.subjects.slice(0, 9);
/** Their names are unique and in order. */
export const GENES = fasta(genes.map(({ sequence }, at) => ({ title: `gene${at}`, sequence })));

/** A folder with genes.fa, and ways to run commands in it. */
export function eachFolder(t, cwd = workFolder(t)) {
  writeFileSync(join(cwd, 'genes.fa'), GENES);
  const run = words('run --dir run --force --cores 2 -- each');
  return {
    cwd,
    write: (name, text) => writeFileSync(join(cwd, name), text, { mode: 0o755 }),
    cli: line => hpcgen(words(line), { cwd }),
    /** Runs "each" with these words, and `more` after them. */
    each: (line, more = [], options = {}) =>
      hpcgen([...run, ...words(line), ...more], { cwd, ...options }),
    unsplit: async line => (await tool(words(line), { cwd })).stdout,
  };
}
