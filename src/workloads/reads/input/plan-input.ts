// The stages "count" and "split".
import { isSeekable } from '../../../formats/read-files.js';
import { BLOCK_BYTES } from '../../../formats/text-blocks.js';
import type { InputStages } from '../../../model/read-stages.js';
import { resourcesFor } from '../../../model/resources.js';
import type { Stage } from '../../../run-folder/plan-schema.js';
import { describeSeconds } from '../../../words.js';
import { type PlanRequest, RUN_TASK } from '../../workload.js';
import { FILE_BYTES_PER_LETTER, NODE_BYTES } from '../read-sizes.js';
import type { Settings } from '../settings.js';
import type { Sources } from '../sources.js';
import { COUNT_STAGE, COUNTS, LENGTHS } from './files.js';

/** The memory that a reader needs for each base of the longest read. */
const READER_BYTES_PER_BASE = 6;
/** A copy's segments are files of one folder. */
const MAX_SEGMENTS = 500;
const SEGMENTS_PER_CHUNK = 4;
/** The plan advises on compression if inflating takes so long, and this share of the run. */
const NOTABLE_SECONDS = 30;
const NOTABLE_SHARE = 0.2;

export function readingOf(
  { files }: Sources,
  input: InputStages,
  chunks: number,
): Settings['reading'] {
  const segments = Math.min(MAX_SEGMENTS, SEGMENTS_PER_CHUNK * chunks);
  return {
    files: files.map(({ packing, letters }, at) => {
      const blocks = (FILE_BYTES_PER_LETTER.plain * letters) / BLOCK_BYTES;
      const blocksPerSegment = Math.max(1, Math.ceil(blocks / segments));
      return { packing, tasks: input.count?.tasksOfFiles[at] ?? 0, blocksPerSegment };
    }),
  };
}

export function inflatingNotes(
  { files }: Sources,
  { seconds }: InputStages,
  totalSeconds: number,
): string[] {
  const slow = files.filter(({ packing }) => !isSeekable(packing));
  if (slow.length === 0 || seconds < Math.max(NOTABLE_SECONDS, NOTABLE_SHARE * totalSeconds)) {
    return [];
  }
  const limit =
    `One task must read ${slow[0]!.name} from its start, and aligning waits about ` +
    `${describeSeconds(seconds)} for that. More cores do not help. ` +
    'Files that "bgzip" has compressed, with Unix line ends, are read by all tasks at once.';
  return [limit];
}

export function inputStagesOf(
  reads: Sources,
  input: InputStages,
  { cluster }: PlanRequest,
): Stage[] {
  const { count, split } = input;
  if (!split) return [];
  const privateBytes = NODE_BYTES + READER_BYTES_PER_BASE * reads.longestBases;
  const splitStage: Stage = {
    name: 'split',
    description: count
      ? 'it chooses where each chunk of the reads begins.'
      : 'it checks and counts the reads, and chooses where each chunk begins.',
    role: 'prepare',
    tasks: 1,
    body: RUN_TASK,
    outputs: [],
    needs: count && { stage: COUNT_STAGE, tasks: 'all' },
    ...resourcesFor({ seconds: split.taskSeconds, privateBytes }, cluster),
  };
  if (!count) return [splitStage];
  const countStage: Stage = {
    name: COUNT_STAGE,
    description: 'each checks and counts the reads of one file, or of a part of one.',
    role: 'prepare',
    tasks: count.tasks,
    body: RUN_TASK,
    outputs: [COUNTS, LENGTHS],
    scratchBytes: Math.ceil((2 * reads.reads) / Math.min(...count.tasksOfFiles)),
    ...resourcesFor({ seconds: count.taskSeconds, privateBytes, cores: count.threads }, cluster),
  };
  return [countStage, splitStage];
}
