// Finds a reference's index, or plans the stage that builds it into the cache.
import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { HEAD_BYTES, kindHint } from '../../file-kind.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { toolCall } from '../run-tool.js';
import type { PlanRequest } from '../workload.js';
import type { Alignment, Call, Index } from './aligner.js';
import { type CramPlan, planCramReference } from './cram-reference.js';
import { bytesAt, isFile } from './index-files.js';
import { buildCost, indexBody, type IndexPlan, indexStage, NO_BUILD } from './index-stage.js';
import { cappedLetters, isFasta, isFastq, openCacheFolder } from './reference-file.js';
import { openIndexSideInputs } from './side-inputs.js';

const FASTA_ENDINGS = ['', '.fa', '.fasta', '.fna', '.fa.gz', '.fasta.gz', '.fna.gz'];
/** A FASTA file counts as newer than its index only by more than this. */
const TIMESTAMP_TOLERANCE_SECONDS = 2;

export interface Reference {
  index: Index;
  /** For CRAM, if there is a FASTA file. */
  cramReference?: string;
  /** Builds what the cache lacks, and takes about so long. */
  stage?: Stage;
  seconds: number;
  inputs: Fingerprint[];
  /** Lines of bash for each task that aligns. */
  checks: string[];
  notes: string[];
}

/** Finds the aligner's own index and the FASTA file. At least one of them is there. */
function findReference(
  alignment: Alignment,
  request: PlanRequest,
): { ownIndex?: Index; fasta?: string } {
  const { reference: name } = alignment;
  const path = resolve(request.workingDirectory, name);
  const ownIndex = alignment.findIndex(path, request.environment);
  // An index that came from a search path has its FASTA file there.
  const isElsewhere = ownIndex && ownIndex.folder !== dirname(path);
  const stem = isElsewhere ? join(ownIndex.folder, ownIndex.prefix) : path;
  const fasta = FASTA_ENDINGS.map(ending => stem + ending).find(isFasta);
  if (ownIndex || fasta) return { ownIndex, fasta };
  if (alignment.takesFastqReference && isFastq(path)) return { fasta: path };
  if (!existsSync(path)) throw new InputError(`${name}: no index or FASTA file of this name`);
  const hint = isFile(path) ? kindHint(bytesAt(path, 0, HEAD_BYTES)) : '';
  throw new InputError(`${name}: neither an index nor a FASTA file, plain or in gzip${hint}`);
}

function fingerprintIndex({ folder, names }: Index): Fingerprint[] {
  const paths = names.map(name => join(folder, name)).filter(isFile);
  return paths.map(path => fingerprint(path));
}

/** For an index that the user built. `firstFile` is one of its files. */
function useOwnIndex(index: Index, firstFile?: Fingerprint, fasta?: string): IndexPlan {
  const notes: string[] = [];
  if (fasta && firstFile) {
    const indexedMs = 1000 * (firstFile.modifiedSeconds + TIMESTAMP_TOLERANCE_SECONDS);
    if (statSync(fasta).mtimeMs > indexedMs) {
      notes.push(`${fasta} is newer than its index. Like the aligner, hpcgen uses the index.`);
    }
  }
  return { index, missingParts: [], cost: NO_BUILD, notes };
}

async function useCachedIndex(
  alignment: Alignment,
  fasta: string,
  version: string | undefined,
  request: PlanRequest,
): Promise<IndexPlan> {
  const { reference: name, takesFastqReference } = alignment;
  const recipe = alignment.recipe(fasta);
  const kinds: [string, ...string[]] = [recipe.kind];
  if (recipe.earlierKind) kinds.push(recipe.earlierKind);
  const { folder, letters } = await openCacheFolder(
    fasta,
    name,
    kinds,
    request,
    takesFastqReference,
  );
  recipe.checkSize?.(cappedLetters(letters, fasta), version);

  const names = Object.keys(recipe.parts);
  const bytes = recipe.bytesPerLetter * letters;
  const cached: Index = { folder, names, prefix: recipe.prefix, letters, bytes };
  const index = recipe.withOptionalFiles?.(cached) ?? cached;
  const missing = names.filter(part => !existsSync(join(folder, part)));
  if (missing.length === 0) {
    const note = `${name} is already indexed, in ${folder}.`;
    return { index, missingParts: [], cost: NO_BUILD, notes: [note] };
  }

  const cost = buildCost(recipe, letters, request);
  const call: Call = program => toolCall(program, request);
  const missingParts = missing.map(part => ({
    folder: join(folder, part),
    steps: recipe.parts[part]!(call, cost.cores),
  }));
  const note = `${name} will be indexed once, and kept in ${folder}.`;
  return { index, missingParts, cost, notes: [note] };
}

/** `versionChecks` is bash that checks the programs' versions, and `version` is the aligner's. */
export async function openReference(
  alignment: Alignment,
  wantsCram: boolean,
  versionChecks: string,
  request: PlanRequest,
  version?: string,
): Promise<Reference> {
  const { ownIndex, fasta } = findReference(alignment, request);
  const inputs = ownIndex ? fingerprintIndex(ownIndex) : [];
  const indexPlan = ownIndex
    ? useOwnIndex(ownIndex, inputs[0], fasta)
    : await useCachedIndex(alignment, fasta!, version, request);
  const cramPlan: CramPlan = wantsCram
    ? await planCramReference(fasta, alignment.reference, request)
    : { missingParts: [], notes: [] };

  if (fasta && (!ownIndex || wantsCram)) inputs.push(fingerprint(fasta));
  const optionalFiles = await openIndexSideInputs(indexPlan.index, request);
  if (!ownIndex) inputs.push(...optionalFiles.inputs);

  const parts = [...indexPlan.missingParts, ...cramPlan.missingParts];
  let stage: Stage | undefined;
  if (parts.length > 0) {
    stage = indexStage(parts, indexBody(fasta!, parts, versionChecks), indexPlan, request);
  }
  return {
    index: indexPlan.index,
    cramReference: cramPlan.cramReference,
    stage,
    seconds: indexPlan.cost.seconds,
    inputs,
    checks: optionalFiles.checks,
    notes: [...indexPlan.notes, ...cramPlan.notes],
  };
}
