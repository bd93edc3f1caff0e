// A database for rpsblast and rpstblastn, made by BLAST's own programs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool, words } from './command.js';
import { fasta } from './sequences.js';

/** Debian has another program called rpsblast, and so gives BLAST's this name. */
export const RPSBLAST = 'rpsblast+';

/** Each program, on the files of `blastFolder` and `writeProfileDatabase`. */
export const PROFILE_SEARCHES = {
  psiblast: 'psiblast -query protein.fa -db proteins',
  rpsblast: `${RPSBLAST} -query protein.fa -db profiles`,
  rpstblastn: 'rpstblastn -query dna.fa -db profiles',
};
/** psiblast's own options that allow a split. */
export const PROFILE_OPTIONS =
  '-num_iterations 0 -inclusion_ethresh 0.1 -pseudocount 10 -gap_trigger 18';
/** Searches of profiles are cut only between batches, and a few queries would fit in one. */
export const SMALL_BATCHES = { BATCH_SIZE: '300' };

/** Writes the database "profiles", with a profile of each seed's relatives in `database`. */
export async function writeProfileDatabase(cwd, seeds, database) {
  const names = [];
  for (const [number, { sequence }] of seeds.entries()) {
    const name = `profile${number}`;
    writeFileSync(join(cwd, `${name}.fa`), fasta([{ title: `${name} domain`, sequence }]));
    const saving = `-save_pssm_after_last_round -out_pssm ${name}.smp -out /dev/null`;
    await tool(words(`psiblast -query ${name}.fa -parse_deflines -db ${database} ${saving}`), {
      cwd,
    });
    names.push(`${name}.smp\n`);
  }
  writeFileSync(join(cwd, 'profiles.txt'), names.join(''));
  await tool(words('makeprofiledb -in profiles.txt -out profiles -title domains'), { cwd });
}
