// A database for rpsblast and rpstblastn, made by BLAST's own programs.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tool, words } from './command.js';
import { fasta } from './sequences.js';

/** Debian has another program called rpsblast, and so gives BLAST's this name. */
export const RPSBLAST = 'rpsblast+';

/** Writes the database "profiles", with a profile of each seed's relatives in `database`. */
export async function writeProfileDatabase(cwd, seeds, database) {
  const names = [];
  for (const [number, { sequence }] of seeds.entries()) {
    const name = `profile${number}`;
    writeFileSync(join(cwd, `${name}.fa`), fasta([{ title: `${name} domain`, sequence }]));
    const saving = `-save_pssm_after_last_round -out_pssm ${name}.smp -out /dev/null`;
    await tool(words(`psiblast -query ${name}.fa -parse_deflines -db ${database} ${saving}`), { cwd });
    names.push(`${name}.smp\n`);
  }
  writeFileSync(join(cwd, 'profiles.txt'), names.join(''));
  await tool(words('makeprofiledb -in profiles.txt -out profiles -title domains'), { cwd });
}
