// The databases of rpsblast and rpstblastn, which have more files beside each volume's sequences.
import { existsSync } from 'node:fs';
import { InputError } from '../../../errors.js';
import type { BlastCommand } from './command.js';

const REQUIRED_ENDINGS = ['rps', 'loo', 'aux'];
/** Without this file, the programs go on without composition-based statistics. */
const FREQUENCIES_ENDING = 'freq';

export const PROFILES_UNSTAGED = 'it is a database of profiles';

export function notProfiles(command: BlastCommand, missing?: string): InputError {
  const cause = missing ? `${missing} is missing` : 'this is a FASTA file';
  return new InputError(
    `-db ${command.value('db')}: ${command.name} searches a database of profiles, but ${cause}. ` +
      'Download one, such as CDD, or make one with makeprofiledb',
  );
}

export function profileFiles(volumes: string[], command: BlastCommand): string[] {
  const required = volumes.flatMap(volume => REQUIRED_ENDINGS.map(ending => `${volume}.${ending}`));
  const missing = required.find(path => !existsSync(path));
  if (missing) throw notProfiles(command, missing);
  const frequencies = volumes.map(volume => `${volume}.${FREQUENCIES_ENDING}`);
  return [...required, ...frequencies.filter(path => existsSync(path))];
}
