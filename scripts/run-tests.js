// Runs test files, three at a time. It prints a line for each file, everything about each failure,
// and last the totals. tap's own runner takes half a second more for each file, and starts the
// files that mostly wait next to each other.
//
//   node scripts/run-tests.js [--lint] FILE...
import { execa } from 'execa';

const JOBS = 3;
const TIMEOUT_SECONDS = 1200;
/** These wait for a scheduler or a server most of the time. */
const WAITS = /slurm|ssh|workflow-engines|node-types|queued/;
const ROUTINE = /^\s*(ok \d|\d+\.\.\d+|# |TAP version |[{}]?$)/;

// A test that did not run has shown nothing.
const env = {
  TAP_TIMEOUT: String(TIMEOUT_SECONDS),
  TAP_FAIL_TODO: '1',
  TAP_FAIL_ONLY: '1',
  TAP_FAIL_SKIP: process.env.CI ? '1' : '0',
};
const options = { env, stdin: 'ignore', all: true, reject: false };
const totals = { pass: 0, fail: 0, skip: 0 };

/** Failures with their diagnostics, skips, and whatever is not TAP. */
function* notableLines(output) {
  /** The line that ends the block of diagnostics being read. */
  let blockEnd;
  let lastResultFailed = false;
  for (const line of output.split('\n')) {
    if (blockEnd || /^\s+---$/.test(line)) {
      if (line === blockEnd) blockEnd = undefined;
      else blockEnd ??= line.replace('---', '...');
      if (lastResultFailed) yield line;
      continue;
    }
    if (/^\s*(not )?ok \d/.test(line)) lastResultFailed = /^\s*not/.test(line);
    if (line.includes('# SKIP') || !ROUTINE.test(line)) yield line;
  }
}

function printResult(name, failed, durationMs) {
  console.log(`${failed ? 'not ok' : 'ok'} - ${name} # ${(durationMs / 1000).toFixed(1)} s`);
}

async function runFile(file) {
  const timeout = 1000 * (TIMEOUT_SECONDS + 60);
  const result = await execa(process.execPath, [file], { ...options, timeout });
  const summary = /^# \{ total:.*/m.exec(result.stdout)?.[0] ?? '';
  const countOf = key => Number(new RegExp(`${key}: (\\d+)`).exec(summary)?.[1] ?? 0);
  // A file that crashes has no summary.
  const isComplete = !result.failed && countOf('total') > 0;
  const failures = Math.max(countOf('fail'), isComplete ? 0 : 1);
  totals.pass += countOf('pass');
  totals.fail += failures;
  totals.skip += countOf('skip');
  for (const line of notableLines(result.all)) console.log(line);
  printResult(file, failures > 0, result.durationMs);
}

async function runLint() {
  const { failed, all, durationMs } = await execa('npm', ['run', '--silent', 'lint'], options);
  if (failed) {
    console.log(all);
    totals.fail++;
  }
  printResult('npm run lint', failed, durationMs);
}

const args = process.argv.slice(2);
const files = args.filter(word => word !== '--lint');
const jobOf = file => () => runFile(file);
const waiting = files.filter(file => WAITS.test(file)).map(jobOf);
const computing = files.filter(file => !WAITS.test(file)).map(jobOf);
if (args.includes('--lint')) computing.unshift(runLint);

async function work(first, second) {
  while (first.length + second.length > 0) await (first.shift() ?? second.shift())();
}

const computers = Array.from({ length: JOBS - 1 }, () => work(computing, waiting));
await Promise.all([work(waiting, computing), ...computers]);
if (totals.pass === 0) totals.fail = Math.max(totals.fail, 1);
if (totals.skip > 0) console.log(`${totals.skip} skipped`);
console.log(`${totals.pass} passed, ${totals.fail} failed`);
process.exitCode = totals.fail === 0 ? 0 : 1;
