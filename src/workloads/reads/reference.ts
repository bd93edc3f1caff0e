// Finds a reference's index, or plans the stage that builds it into the cache.
import { existsSync, lstatSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as z from 'zod';
import { bash, fillBash } from '../../bash-template.js';
import { InputError } from '../../errors.js';
import { HEAD_BYTES, kindHint } from '../../file-kind.js';
import { compressorOf } from '../../formats/decompress.js';
import { sampleText } from '../../formats/sample-text.js';
import { resourcesFor } from '../../model/resources.js';
import { type Fingerprint, fingerprint } from '../../run-folder/fingerprint.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { openCacheEntry } from '../search/cache.js';
import { toolCall } from '../run-tool.js';
import { WARNINGS } from '../warnings.js';
import type { PlanRequest } from '../workload.js';
import type { Alignment, Call, Index, IndexRecipe } from './aligner.js';
import { bytesAt, isFile } from './index-files.js';
import { withWarningChecks } from './messages.js';
import { openIndexSideInputs } from './side-inputs.js';

const FASTA_ENDINGS = ['', '.fa', '.fasta', '.fna', '.fa.gz', '.fasta.gz', '.fna.gz'];
const MIN_THREADED_LETTERS = 1e8;
const MAX_THREADS = 8;
/** What any task of the index stage is given, beside what its recipe asks for. */
const BASE_MEMORY_BYTES = 2 ** 29;
const READ_SECONDS_PER_LETTER = 1e-8;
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

/** A folder of the cache that one task of the index stage builds. */
interface Part {
  folder: string;
  /** Bash that fills it. */
  steps: string;
}

/** What each task of the index stage needs. */
interface BuildCost {
  seconds: number;
  privateBytes: number;
  cores: number;
}

const NO_BUILD: BuildCost = { seconds: 0, privateBytes: BASE_MEMORY_BYTES, cores: 1 };

interface IndexPlan {
  index: Index;
  missingParts: Part[];
  cost: BuildCost;
  notes: string[];
}

interface CramPlan {
  cramReference?: string;
  missingParts: Part[];
  notes: string[];
}

function isFasta(path: string): boolean {
  if (!isFile(path)) return false;
  const head = bytesAt(path, 0, 64);
  return compressorOf(head) === 'gzip' || /^(\s|\xef\xbb\xbf)*>/.test(head.toString('latin1'));
}

function isFastq(path: string): boolean {
  return isFile(path) && bytesAt(path, 0, 1).toString() === '@';
}

/** `takesFastq` is for an aligner whose reference may be reads. */
export async function estimateLetters(
  path: string,
  name: string,
  takesFastq = false,
): Promise<number> {
  const { chunks, share } = await sampleText(path, name);
  let letters = 0;
  let bytes = 0;
  let firstCharacter = '';
  let inTitle = false;
  let head: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (head.length === 0) head = Buffer.from(chunk.subarray(0, HEAD_BYTES));
    const text: string = (inTitle ? '>' : '') + chunk.toString('latin1');
    bytes += chunk.length;
    firstCharacter ||= text.trimStart().charAt(0);
    letters += text.replace(/>.*|\s+/g, '').length;
    inTitle = text.lastIndexOf('>') > text.lastIndexOf('\n');
  }
  // Half of FASTQ's characters are qualities.
  if (takesFastq && firstCharacter === '@') return Math.ceil(bytes / 2 / share);
  if (firstCharacter !== '>' || letters === 0) {
    throw new InputError(`${name}: not a FASTA file with sequences in it${kindHint(head)}`);
  }
  return Math.round(letters / share);
}

/**
 * The size by which a reference may be refused. A run of N at the start of a compressed file
 * inflates the estimate several times, so no more is believed than a base for every two bits.
 */
export function cappedLetters(estimate: number, path: string): number {
  return Math.min(estimate, 4 * statSync(path).size);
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

async function openCacheFolder(
  fasta: string,
  name: string,
  kinds: [string, ...string[]],
  request: PlanRequest,
  takesFastq = false,
): Promise<{ folder: string; letters: number }> {
  const estimate = (): Promise<number> => estimateLetters(fasta, name, takesFastq);
  const { folder, content } = await openCacheEntry(fasta, kinds, z.number(), request, estimate);
  return { folder, letters: content };
}

function buildCost(recipe: IndexRecipe, letters: number, { cluster }: PlanRequest): BuildCost {
  const threaded = recipe.threaded && letters > MIN_THREADED_LETTERS;
  const cores = threaded ? Math.min(MAX_THREADS, cluster.coresPerNode, cluster.cores) : 1;
  return {
    seconds: (recipe.secondsPerLetter * letters) / Math.sqrt(cores),
    privateBytes: BASE_MEMORY_BYTES + recipe.memoryBytesPerLetter * letters,
    cores,
  };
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

/** An earlier release linked to the path as typed, which may now mean another file. */
function isCramReferenceOf(path: string, fasta: string): boolean {
  if (!existsSync(path)) return false;
  return !lstatSync(path).isSymbolicLink() || realpathSync(path) === realpathSync(fasta);
}

function withoutCramReference(reason: string): CramPlan {
  return { missingParts: [], notes: [`${reason}, so the CRAM file will store every base itself.`] };
}

/** It may be compressed. */
async function holdsFastq(path: string, name: string): Promise<boolean> {
  const { chunks } = await sampleText(path, name);
  for await (const chunk of chunks) return chunk.toString('latin1', 0, 1) === '@';
  return false;
}

async function planCramReference(
  fasta: string | undefined,
  name: string,
  request: PlanRequest,
): Promise<CramPlan> {
  if (!fasta) return withoutCramReference(`There is no FASTA file next to ${name}`);
  if (await holdsFastq(fasta, name)) return withoutCramReference(`${name} is FASTQ`);
  const entry = await openCacheFolder(fasta, name, ['cram'], request);
  // samtools writes the reference's path into the header.
  if (/[\t\n\r]/.test(entry.folder)) {
    return withoutCramReference('The path of the reference has a tab or a line break');
  }
  const folder = join(entry.folder, 'fasta');
  const cramReference = join(folder, 'reference.fa');
  if (!isCramReferenceOf(cramReference, fasta)) rmSync(folder, { recursive: true, force: true });
  if (existsSync(folder)) return { cramReference, missingParts: [], notes: [] };

  const steps = fillBash('reads/cram-reference.sh', {
    compressed: Boolean(compressorOf(bytesAt(fasta, 0, 16))),
    realPath: realpathSync(fasta),
    samtools: bash(toolCall('samtools', request)),
  });
  return { cramReference, missingParts: [{ folder, steps }], notes: [] };
}

function indexBody(fasta: string, parts: Part[], versionChecks: string): string {
  const branches = parts.map(({ folder, steps }, task) =>
    fillBash('reads/index-part.sh', {
      task,
      first: task === 0,
      last: task === parts.length - 1,
      product: folder,
      steps: bash(steps),
    }),
  );
  return fillBash('reads/index.sh', {
    versionChecks: bash(versionChecks),
    fasta,
    choosePart: bash(...branches),
    build: bash(withWarningChecks('build')),
  });
}

function indexStage(
  parts: Part[],
  body: string,
  { index, cost }: IndexPlan,
  { cluster }: PlanRequest,
): Stage {
  const seconds = cost.seconds + READ_SECONDS_PER_LETTER * index.letters;
  return {
    name: 'index',
    description: 'each builds one part of what is kept of the reference for later runs.',
    role: 'prepare',
    tasks: parts.length,
    body,
    outputs: [WARNINGS],
    products: parts.map(({ folder }) => folder),
    ...resourcesFor({ ...cost, seconds }, cluster),
  };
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
