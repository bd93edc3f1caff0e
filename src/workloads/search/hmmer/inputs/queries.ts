import { rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../../../../errors.js';
import { type Fingerprint, fingerprint } from '../../../../run-folder/fingerprint.js';
import type { PlanRequest } from '../../../workload.js';
import { isLinkable, QUERY_COPY } from '../../queries.js';
import type { HmmerCommand } from '../command.js';
import type { Format } from '../settings.js';
import { GAP, THYMINE, URACIL } from './fasta-records.js';
import { isStdin, queryFileOf, shownNameOf, stalePressNotes } from './find-files.js';
import type { InputRecord } from './input-record.js';
import { holdsModels } from './records.js';
import {
  asOnePiece,
  copyPlain,
  isCompressed,
  isOrdinaryFile,
  type Scan,
  scanFile,
} from './scan.js';

export interface Queries extends Scan {
  inputs: Fingerprint[];
  notes: string[];
  /** Why they cannot be split. */
  restriction?: string;
  /** Options that make a segment read as the whole file is. */
  addedOptions: string[];
  startsWithEmptyRecord: boolean;
}

/** What nhmmer's guesses about a FASTA file depend on. */
class Survey {
  firstLetters: number | undefined;
  hasEqualLengths = true;
  kinds = 0;

  add({ letters, kinds }: InputRecord): void {
    this.firstLetters ??= letters;
    this.hasEqualLengths &&= letters === this.firstLetters;
    this.kinds |= kinds;
  }
}

const statesAlphabet = (command: HmmerCommand): boolean =>
  command.has('--dna') || command.has('--rna');

function nhmmerRestriction(command: HmmerCommand, survey: Survey): string | undefined {
  if (survey.kinds & GAP) return 'they have gaps, so nhmmer may read them as one alignment';
  const hasBoth = survey.kinds & THYMINE && survey.kinds & URACIL;
  if (!hasBoth || statesAlphabet(command)) return undefined;
  return 'they have both T and U, so nhmmer must guess their alphabet; add --dna or --rna';
}

function restrictionOf(command: HmmerCommand, format: Format, survey: Survey): string | undefined {
  const stated = command.value('--qformat');
  if (stated !== undefined && stated.toLowerCase() !== format) {
    return `hpcgen cuts only FASTA and HMMER3 models, and --qformat is ${stated}`;
  }
  if (format === 'other') {
    return 'hpcgen cuts only FASTA and HMMER3 models, and this file is neither';
  }
  const isGuessed = command.program === 'nhmmer' && format === 'fasta';
  return isGuessed ? nhmmerRestriction(command, survey) : undefined;
}

/** nhmmer guesses a format and an alphabet, and could guess otherwise from a segment. */
function nhmmerOptions(command: HmmerCommand, survey: Survey): string[] {
  const format = command.has('--qformat') ? [] : ['--qformat', 'fasta'];
  if (statesAlphabet(command)) return format;
  return [...format, survey.kinds & URACIL ? '--rna' : '--dna'];
}

/** nhmmer refuses these too, and a segment must not settle what the user meant. */
function refuseAmbiguousFasta(command: HmmerCommand, scan: Scan, survey: Survey): void {
  const isStated = command.has('--qformat') || command.has('--qsingle_seqs');
  if (isStated || scan.points.end.records === 1 || !survey.hasEqualLengths) return;
  throw new InputError(
    `${command.queries}: its sequences have equal lengths, so they may be one alignment or ` +
      'several queries; add --qformat afa or --qformat fasta',
  );
}

function refuseWrongKind({ program }: HmmerCommand, format: Format, shownName: string): void {
  if (program === 'hmmsearch' && format === 'fasta') {
    throw new InputError(
      `${shownName}: holds sequences, but hmmsearch takes models as its first file; ` +
        'swap the two files, or use phmmer',
    );
  }
  if ((program === 'hmmscan' || program === 'phmmer') && holdsModels(format)) {
    throw new InputError(
      `${shownName}: holds models, but the queries of ${program} are sequences; ` +
        'check the order of the two files, or use hmmsearch',
    );
  }
}

/** Puts the user's own bytes in the run folder, or a link to a large file. */
async function placeQueries(
  path: string,
  shownName: string,
  draftFolder: string,
): Promise<Fingerprint[]> {
  const copyPath = join(draftFolder, QUERY_COPY);
  rmSync(copyPath, { force: true });
  const isFile = isOrdinaryFile(path, shownName);
  const isPlainFile = isFile && !isCompressed(path, shownName);
  const input = isFile ? fingerprint(path) : undefined;
  const isLinked = isPlainFile && isLinkable(input!, path, draftFolder);
  if (isLinked) symlinkSync(path, copyPath);
  else await copyPlain(path, shownName, copyPath);
  return input ? [{ ...input, holdsQueries: true, copied: !isLinked }] : [];
}

export async function openQueries(command: HmmerCommand, request: PlanRequest): Promise<Queries> {
  const { workingDirectory, draftFolder, sample } = request;
  const name = sample?.queries ?? queryFileOf(command, workingDirectory);
  const path = isStdin(name) ? '-' : resolve(workingDirectory, name);
  const shownName = shownNameOf(name);
  const inputs = await placeQueries(path, shownName, draftFolder);

  const survey = new Survey();
  const scan = scanFile(join(draftFolder, QUERY_COPY), {
    shownName,
    skipsEmptyRecords: command.program === 'phmmer',
    onRecord: record => survey.add(record),
  });
  refuseWrongKind(command, scan.format, shownName);
  const notes = stalePressNotes(resolve(workingDirectory, command.queries), path);
  if (inputs.some(({ copied }) => !copied)) {
    notes.push(`Tasks read ${shownName} where it is. Leave it unchanged until the run is done.`);
  }

  const found = { inputs, notes, addedOptions: [], startsWithEmptyRecord: false };
  const restriction = restrictionOf(command, scan.format, survey);
  if (restriction) {
    const { offset, letters } = scan.points.end;
    return { ...found, ...asOnePiece(offset, letters), restriction };
  }
  if (command.program !== 'nhmmer' || scan.format !== 'fasta') {
    return { ...found, ...scan, startsWithEmptyRecord: survey.firstLetters === 0 };
  }
  if (!sample) refuseAmbiguousFasta(command, scan, survey);
  return { ...found, ...scan, addedOptions: nhmmerOptions(command, survey) };
}
