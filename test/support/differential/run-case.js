// One case of the differential test: a random command, run unsplit and through hpcgen.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hpcgen, tool, words } from '../command.js';
import { seededRandom } from '../sequences.js';
import { alignerCase } from './aligner-cases.js';
import { blastCase } from './blast-cases.js';
import { diamondCase } from './diamond-cases.js';
import { eachCase, isEachSeed } from './each-cases.js';
import { FIRST_HMMER_SEED, hmmerCase } from './hmmer-cases.js';
import { FIRST_PROFILE_SEED, profileCase } from './profile-cases.js';

/** Of every ten seeds, seven are BLAST's, two are DIAMOND's and one is an aligner's. */
const MAKERS = [...Array(7).fill(blastCase), diamondCase, diamondCase, alignerCase];
const REFUSED_SPLIT = /cannot be split|--identical allows only/;
const OUTPUT = 'out/result';
/** Only so that a hung tool ends its case. */
const HANG_MS = 180_000;

function makerOf(seed) {
  if (seed >= FIRST_PROFILE_SEED) return profileCase;
  if (isEachSeed(seed)) return eachCase;
  const isHmmer = seed >= FIRST_HMMER_SEED && seed < 2 * FIRST_HMMER_SEED;
  return isHmmer ? hmmerCase : MAKERS[seed % MAKERS.length];
}

/** Consecutive seeds would begin alike, so each is scrambled first. */
function randomFor(seed) {
  const scrambled = Math.imul(seed ^ (seed << 13) ^ 0x5bd1e995, 0x85ebca6b);
  const random = seededRandom((scrambled ^ (scrambled >>> 15)) >>> 0);
  for (let turn = 0; turn < 4; turn++) random();
  return random;
}

/** Both commands name one output, since some formats quote the command. Its folder is renamed. */
async function withOutputFolder(folder, name, run) {
  rmSync(join(folder, name), { recursive: true, force: true });
  mkdirSync(join(folder, 'out'));
  const result = await run();
  renameSync(join(folder, 'out'), join(folder, name));
  return result;
}

/** Whether the tool wrote something, and hpcgen made it from the results of several tasks. */
function isMergedOutput(plan, wantPath) {
  const hasOutput = statSync(wantPath, { throwIfNoEntry: false })?.size > 0;
  return hasOutput && plan.querySegments * plan.dbSegments > 1;
}

async function compareRuns(example, folder, env) {
  // HMMER takes its files after all options.
  const command = [...example.command, example.outputOption, OUTPUT, ...(example.files ?? [])];
  const options = {
    cwd: folder,
    timeout: HANG_MS,
    env: { ...env, HPCGEN_CACHE: join(folder, 'cache') },
  };
  const unsplit = await withOutputFolder(folder, 'want', () =>
    tool(example.unsplitCommand?.(OUTPUT) ?? command, {
      ...options,
      stdin: 'ignore',
      reject: false,
    }),
  );
  if (unsplit.failed) {
    const detail = unsplit.timedOut ? 'it hung' : unsplit.stderr.trim().split('\n').at(-1);
    return { outcome: 'rejected', detail };
  }
  const runWith = split => {
    const own = example.splitCommand?.(OUTPUT) ?? command;
    const args = [...words('run --json --force --cores 2 --dir run'), ...split, '--', ...own];
    return withOutputFolder(folder, 'got', () => hpcgen(args, options));
  };

  let ours = await runWith(example.split);
  // A forced split that would change the result is refused. The planner's choice must then work.
  const refused = ours.exitCode === 2 && REFUSED_SPLIT.test(ours.stderr);
  if (refused) ours = await runWith(example.splitIfRefused ?? []);
  if (ours.timedOut) {
    return { outcome: 'different', hung: true, detail: `it hung: ${ours.stderr.slice(-500)}` };
  }
  if (ours.exitCode !== 0) {
    return { outcome: 'different', detail: `exit ${ours.exitCode}: ${ours.stderr.slice(-1500)}` };
  }

  const plan = JSON.parse(ours.stdout);
  const warningsPath = join(folder, 'run/work/join/0/0.warnings');
  const messages = {
    unsplit: unsplit.stderr,
    ours: ours.stderr,
    warnings: existsSync(warningsPath) ? readFileSync(warningsPath, 'utf8') : '',
  };
  const wantPath = join(folder, 'want/result');
  const difference = await example.compare(wantPath, join(folder, 'got/result'), plan, messages);
  const isSplit = plan.querySegments * plan.dbSegments * plan.threads > 1;
  if (!difference) {
    return { outcome: 'identical', isSplit, isMerged: isMergedOutput(plan, wantPath) };
  }
  if (difference.rejected) return { outcome: 'rejected', detail: difference.detail };
  if (difference.announced && difference.vanishesWith && !env.BATCH_SIZE) {
    // The announced cause is taken away from both commands. Nothing else may then differ.
    const again = await compareRuns(example, folder, { ...env, ...difference.vanishesWith });
    if (again.outcome === 'different') return again;
  }
  return {
    outcome: difference.announced ? 'announced' : 'different',
    detail: difference.detail,
    isSplit,
  };
}

/**
 * The outcome is `identical`; `announced`, for a difference that the plan told of; `rejected`, if
 * the tool itself fails; or `different`, which is a fault. With `keep`, a fault's folder stays.
 */
export async function runCase(seed, { keep = false } = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), `hpcgen-case-${seed}-`)));
  let result;
  try {
    const makeCase = makerOf(seed);
    const example = await makeCase(randomFor(seed), folder);
    const [program] = example.command;
    const line = [...example.split, '--', ...example.command, ...(example.files ?? [])].join(' ');
    const env = example.env ?? {};
    const first = await compareRuns(example, folder, env);
    // DIAMOND before 2.1.11 now and then hangs by itself, split or not. A second hang is a fault.
    const repeated = first.hung && program === 'diamond';
    const last = repeated ? await compareRuns(example, folder, env) : first;
    result = { seed, program, line, folder, repeated, ...last };
    return result;
  } finally {
    if (!keep || result?.outcome !== 'different') rmSync(folder, { recursive: true, force: true });
  }
}
