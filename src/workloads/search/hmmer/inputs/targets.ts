// Tasks read the targets where they are. The cache keeps where they can be cut, a decompressed copy
// if they need one, and the pressed models.
import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../../../errors.js';
import { ByteWriter } from '../../../../formats/byte-writer.js';
import { CutPoints } from '../../../../partition/cut-points.js';
import { type Fingerprint, fingerprint } from '../../../../run-folder/fingerprint.js';
import type { PlanRequest } from '../../../workload.js';
import { openCacheEntry } from '../../cache.js';
import type { HmmerCommand } from '../command.js';
import { type Format, formatSchema } from '../settings.js';
import {
  copyNameOf,
  findTargets,
  PRESSED_MODELS,
  PRESSED_SUFFIXES,
  shownNameOf,
  stalePressNotes,
  type TargetFile,
} from './find-files.js';
import { estimateSizes, isLargeFasta, roughRecords } from './large-fasta.js';
import { holdsModels } from './records.js';
import {
  asOnePiece,
  copyPlain,
  cutPointsOf,
  isCompressed,
  isOrdinaryFile,
  type Scan,
  scanFile,
} from './scan.js';

/** A change to what an entry holds needs a new number here. */
const CACHE_KIND = 'hmmer-1';
/** Within an entry: a line "OFFSET:>NAME" for each model, as "grep -b" writes of FASTA titles. */
export const MODEL_NAMES = 'model-names';
const COPY_FOLDER = 'plain';
/** Within the run folder, in place of a cache entry. */
const PIPED_TARGETS = 'targets';

const contentSchema = z.object({
  format: formatSchema,
  points: z.array(z.number()),
  /** Present if the entry has a decompressed copy. */
  copyName: z.string().optional(),
});
type Content = z.infer<typeof contentSchema>;

export interface Targets extends Scan {
  /** The file to which the cut points refer. */
  path: string;
  /** What HMMER is given to search them whole. Absent if they must be pressed first. */
  wholeName?: string;
  /** Where files that are made of them are kept. */
  folder: string;
  /** Empty if they were piped. */
  inputs: Fingerprint[];
  notes: string[];
  /** Whether `points` holds only the file's end, with counts that come from a sample. */
  isEstimated?: boolean;
}

function scanTargets(path: string, shownName: string, folder: string): Scan {
  if (isLargeFasta(path)) {
    return { format: 'fasta', points: cutPointsOf(roughRecords(path), { shownName }) };
  }
  const seen = new Set<string>();
  return ByteWriter.to(join(folder, MODEL_NAMES), names =>
    scanFile(path, {
      shownName,
      onRecord({ offset, name }) {
        if (name === undefined) return;
        // hmmpress refuses this, but would not notice it in different segments.
        if (seen.has(name)) {
          throw new InputError(
            `${shownName}: two models are named "${name}", and hmmscan needs unique names; ` +
              'remove or rename one',
          );
        }
        seen.add(name);
        names.text(`${offset}:>${name}\n`);
      },
    }),
  );
}

async function fillFolder(folder: string, path: string, shownName: string): Promise<Content> {
  const needsCopy = !isOrdinaryFile(path, shownName) || isCompressed(path, shownName);
  const copyName = needsCopy ? copyNameOf(path) : undefined;
  const plainPath = copyName ? join(folder, COPY_FOLDER, copyName) : path;
  if (copyName) {
    mkdirSync(join(folder, COPY_FOLDER));
    await copyPlain(path, shownName, plainPath);
  }
  const { format, points } = scanTargets(plainPath, shownName, folder);
  return { format, points: points.toJSON(), copyName };
}

async function openFolder(
  { path }: TargetFile,
  shownName: string,
  request: PlanRequest,
): Promise<{ folder: string; content: Content; inputs: Fingerprint[] }> {
  const fill = (folder: string): Promise<Content> => fillFolder(folder, path, shownName);
  if (!isOrdinaryFile(path, shownName)) {
    const draft = join(request.draftFolder, PIPED_TARGETS);
    mkdirSync(draft);
    const content = await fill(draft);
    return { folder: join(request.runFolder, PIPED_TARGETS), content, inputs: [] };
  }
  const entry = await openCacheEntry(path, CACHE_KIND, contentSchema, request, fill);
  return { ...entry, inputs: [entry.source] };
}

function refuseWrongKind({ program, targets }: HmmerCommand, format: Format): void {
  const takesModels = program === 'hmmscan';
  if (format === 'other' || holdsModels(format) === takesModels) return;
  const [found, expected] = takesModels ? ['sequences', 'models'] : ['models', 'sequences'];
  throw new InputError(
    `${targets}: holds ${found}, but the targets of ${program} are ${expected}; ` +
      'check the order of the two files',
  );
}

function estimatedTargets(path: string, { runFolder }: PlanRequest): Targets {
  const { bytes, records, letters } = estimateSizes(path);
  return {
    format: 'fasta',
    points: CutPoints.from([bytes, records, letters]),
    isEstimated: true,
    path,
    wholeName: path,
    folder: runFolder,
    inputs: [fingerprint(path)],
    notes: [],
  };
}

export async function openTargets(
  command: HmmerCommand,
  request: PlanRequest,
  { needsCutPoints = false } = {},
): Promise<Targets> {
  const file = findTargets(command, request);
  const isBlastDatabase = file.path !== file.name && !file.path.endsWith(PRESSED_MODELS);
  if (isBlastDatabase) {
    const { size } = statSync(file.path);
    const places = { path: file.path, wholeName: file.name, folder: request.runFolder };
    return {
      ...asOnePiece(size, size + 1),
      ...places,
      inputs: [fingerprint(file.path)],
      notes: [],
    };
  }

  const shownName = shownNameOf(command.targets);
  const isPlainFile = isOrdinaryFile(file.path, shownName) && !isCompressed(file.path, shownName);
  if (isPlainFile && !needsCutPoints && isLargeFasta(file.path)) {
    refuseWrongKind(command, 'fasta');
    return estimatedTargets(file.path, request);
  }

  const { folder, content, inputs } = await openFolder(file, shownName, request);
  const { format, copyName } = content;
  refuseWrongKind(command, format);
  const path = copyName ? join(folder, COPY_FOLDER, copyName) : file.path;
  const notes = stalePressNotes(file.name, file.path);
  if (copyName) notes.push(`Tasks read a plain copy of ${shownName}: ${path}`);
  const targets = { format, points: CutPoints.from(content.points), path, folder, inputs, notes };
  if (command.program !== 'hmmscan') return { ...targets, wholeName: path };

  const pressedPaths = PRESSED_SUFFIXES.map(suffix => file.name + suffix);
  const isPressed = file.path !== file.name && pressedPaths.every(part => existsSync(part));
  if (!isPressed) return targets;
  return { ...targets, wholeName: file.name, inputs: pressedPaths.map(part => fingerprint(part)) };
}
