// The stage that builds what the cache lacks of a reference.
import { bash, fillBash } from '../../bash-template.js';
import { resourcesFor } from '../../model/resources.js';
import type { Stage } from '../../run-folder/plan-schema.js';
import { WARNINGS } from '../warnings.js';
import type { PlanRequest } from '../workload.js';
import type { Index, IndexRecipe } from './aligner.js';
import { withWarningChecks } from './messages.js';

const MIN_THREADED_LETTERS = 1e8;
const MAX_THREADS = 8;
/** What any task of the index stage is given, beside what its recipe asks for. */
const BASE_MEMORY_BYTES = 2 ** 29;
const READ_SECONDS_PER_LETTER = 1e-8;

/** A folder of the cache that one task of the index stage builds. */
export interface Part {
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

export const NO_BUILD: BuildCost = { seconds: 0, privateBytes: BASE_MEMORY_BYTES, cores: 1 };

export interface IndexPlan {
  index: Index;
  missingParts: Part[];
  cost: BuildCost;
  notes: string[];
}

export function buildCost(
  recipe: IndexRecipe,
  letters: number,
  { cluster }: PlanRequest,
): BuildCost {
  const threaded = recipe.threaded && letters > MIN_THREADED_LETTERS;
  const cores = threaded ? Math.min(MAX_THREADS, cluster.coresPerNode, cluster.cores) : 1;
  return {
    seconds: (recipe.secondsPerLetter * letters) / Math.sqrt(cores),
    privateBytes: BASE_MEMORY_BYTES + recipe.memoryBytesPerLetter * letters,
    cores,
  };
}

export function indexBody(fasta: string, parts: Part[], versionChecks: string): string {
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

export function indexStage(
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
