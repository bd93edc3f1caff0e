// What a command costs, and how many chunks it gets. Nothing is known of its speed until it is
// calibrated.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { NODE_MEMORY_SHARE } from '../../profile/cluster.js';
import type { Fingerprint } from '../../run-folder/fingerprint.js';
import { describeBytes, describeSeconds } from '../../words.js';
import { costsOn, type ToolCosts } from '../search/costs.js';
import { recordCosts, type RecordSplit, splitRecords } from '../split-records.js';
import type { PlanRequest } from '../workload.js';
import type { EachCommand } from './command.js';
import type { Input } from './input.js';

const GUESSED_SECONDS_PER_LETTER = 1e-6;
const GUESSED_SERIAL_FRACTION = 0.2;
const GUESSED_WALLTIME_SECONDS = 4 * 3600;
const MAX_DEFAULT_BYTES_PER_CORE = 2 ** 31;
/** Of a node. With more, the model would leave a core of each node idle. */
const DEFAULT_MEMORY_SHARE = 0.9;
/** Several chunks for each core even out slow records, and lose less to a failure. */
const MAX_GUESSED_WAVES = 4;
const MIN_WAVE_LETTERS = 20_000;

/** The command's entry in a profile's `model.tools`. Another command or script gets another. */
export function calibrationKey({ words }: EachCommand, input: Input, files: Fingerprint[]): string {
  const identity = JSON.stringify([words, input.format, files.map(({ sample }) => sample)]);
  const digest = createHash('sha256').update(identity).digest('hex').slice(0, 8);
  const program = basename(words[0]!).replace(/[^\w.-]/g, '_');
  return `each ${program} ${digest}`;
}

function memoryBytesFor({ memoryBytes }: EachCommand, { cluster, split }: PlanRequest): number {
  const nodeBytes = NODE_MEMORY_SHARE * cluster.memoryPerNodeBytes;
  if (memoryBytes === undefined) {
    const shareBytes = (DEFAULT_MEMORY_SHARE * cluster.memoryPerNodeBytes) / cluster.coresPerNode;
    const coreBytes = Math.min(MAX_DEFAULT_BYTES_PER_CORE, shareBytes);
    return Math.floor(coreBytes) * (split.threads ?? 1);
  }
  if (memoryBytes <= nodeBytes) return memoryBytes;
  throw new InputError(
    `--memory: ${describeBytes(memoryBytes)} is more than the ${describeBytes(nodeBytes)} ` +
      'that a task can have on a node; request less, or use larger nodes',
  );
}

export function commandCosts(key: string, command: EachCommand, request: PlanRequest): ToolCosts {
  const memoryBytes = memoryBytesFor(command, request);
  return {
    ...recordCosts({ tool: key, secondsPerLetter: GUESSED_SECONDS_PER_LETTER, memoryBytes }),
    // With --threads, a command may use the cores through an option of its own.
    ignoresThreads: !command.placeholders.has('threads') && !request.split.threads,
    serialFraction: GUESSED_SERIAL_FRACTION,
  };
}

function guessedChunks({ points }: Input, { cluster, split }: PlanRequest): number {
  const slots = Math.max(1, Math.floor(cluster.cores / (split.threads ?? 1)));
  const affordableWaves = Math.floor(points.end.letters / (slots * MIN_WAVE_LETTERS));
  const waves = Math.min(MAX_GUESSED_WAVES, Math.max(1, affordableWaves));
  return Math.max(1, Math.min(points.count, slots * waves));
}

function walltimeSecondsFor({ walltimeSeconds }: EachCommand, { cluster }: PlanRequest): number {
  const { maxWalltimeSeconds = Infinity } = cluster;
  if (walltimeSeconds === undefined) return Math.min(GUESSED_WALLTIME_SECONDS, maxWalltimeSeconds);
  if (walltimeSeconds <= maxWalltimeSeconds) return 60 * Math.ceil(walltimeSeconds / 60);
  throw new InputError(
    `--time: ${describeSeconds(walltimeSeconds)} is more than the profile's maxWalltime of ` +
      `${describeSeconds(maxWalltimeSeconds)}; request less, and raise --query-segments`,
  );
}

/** Without a predicted time, a job that runs several tasks gets the whole limit for each. */
function setWalltime({ stage, summary }: RecordSplit, seconds: number, request: PlanRequest): void {
  summary.basis.fixedWalltimeSeconds = seconds;
  stage.walltimeSeconds = seconds;
  stage.expectedSeconds = undefined;
  for (const share of stage.nodeTypes ?? []) {
    const type = request.cluster.nodeTypes?.find(({ name }) => name === share.name);
    share.walltimeSeconds = Math.min(seconds, type?.maxWalltimeSeconds ?? Infinity);
    share.expectedSeconds = undefined;
  }
}

export function chooseChunks(
  command: EachCommand,
  input: Input,
  costs: ToolCosts,
  request: PlanRequest,
): RecordSplit {
  const { calibrated } = costsOn(request.cluster, costs);
  const asked = { ...request.split };
  if (asked.identical && (asked.querySegments ?? 1) > 1) {
    throw new InputError(
      '--identical: a sample cannot prove that a split keeps the output of your command; ' +
        'leave out --identical or --query-segments',
    );
  }
  if (asked.identical) asked.querySegments = 1;
  if (!calibrated) {
    asked.querySegments ??= guessedChunks(input, request);
    asked.threads ??= 1;
  }

  const { points } = input;
  const split = splitRecords({ ...request, split: asked }, { ...points.end, points }, costs);
  const { summary } = split;
  summary.reason = 'The input is cut into chunks, and your command runs on each.';
  if (asked.identical) {
    summary.notes.push('The input is not split, since only that is sure to be identical.');
  }
  if (!calibrated) summary.basis.guessed = true;
  if (!calibrated || command.walltimeSeconds) {
    setWalltime(split, walltimeSecondsFor(command, request), request);
  }
  return split;
}
