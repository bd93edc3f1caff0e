import { causeOf } from '../errors.js';
import type { OutputStream } from '../run-folder/plan-schema.js';
import { planAnywhere } from '../api/locate.js';
import { findEarlierStarts, markUnwatched, temporaryRunFolder } from '../api/resume.js';
import type { Planned, Run } from '../runs/run.js';
import { descriptorNamed } from '../workloads/streams.js';
import { defineCommand } from './command.js';
import { deliver, describeFailedDelivery, releaseReaders, streamsOf } from '../runs/deliver.js';
import { describePlan, planAsJson, shortPath } from './describe-plan.js';
import { commandOn, describeResult } from './describe-status.js';
import { exitingOnSignals, reportEnd, startAndWatch } from './follow.js';
import { describeResuming, planOptionsFrom, withPlanOptions } from './plan-options.js';

/**
 * The output is there, so a folder that will not go, as on NFS while a job holds its log open,
 * fails nothing.
 */
function warnOfLeftover(folder: string, error: unknown): void {
  console.error(`${folder} is no longer needed, but could not be removed: ${causeOf(error)}`);
}

async function removeRunFolders(run: Run): Promise<void> {
  await run.removeRemote?.().catch((error: unknown) => warnOfLeftover(run.place!, error));
  try {
    run.removeLocal();
  } catch (error) {
    warnOfLeftover(run.folder.path, error);
  }
}

/** Runs to the end, and passes the output on. Returns the exit status. */
async function finish(run: Run, streams: OutputStream[], isTemporary: boolean): Promise<number> {
  const { folder } = run;
  const ended = await startAndWatch(run).catch((error: unknown) => {
    releaseReaders(streams);
    throw error;
  });
  if (ended.result.state !== 'done') {
    releaseReaders(streams);
    if (isTemporary && ended.result.state === 'running') markUnwatched(run);
    return reportEnd(folder, ended);
  }

  const failures = await deliver(streams);
  if (!folder.plan.output.stdout) reportEnd(folder, ended);
  else for (const line of describeResult(ended.result)) console.error(line);
  for (const failure of failures) {
    console.error(describeFailedDelivery(failure, shortPath(failure.path)));
  }
  // A folder that the user did not ask for is kept only while it holds something that they lack.
  const isNeeded = failures.length > 0 || ended.result.warningsFile;
  if (isTemporary && !isNeeded) await removeRunFolders(run);
  return failures.every(({ unread }) => unread) ? 0 : 1;
}

/** Takes an interrupted run of the same command, if there is one, in place of the new plan. */
async function resumeInterrupted(planned: Planned): Promise<Planned> {
  const { resumable, others } = await findEarlierStarts(planned.run);
  for (const other of others) {
    console.error(
      `${shortPath(other.path)} holds another start of this command, which this run cannot use. ` +
        `"${commandOn(other, 'status')}" shows it, and "${commandOn(other, 'submit')}" resumes it.`,
    );
  }
  if (!resumable) return planned;
  await removeRunFolders(planned.run);
  return { run: resumable, resumed: true };
}

export const run = defineCommand({
  usage: 'run',
  synopsis: 'hpcgen run [options] -- TOOL ARGS...',
  summary:
    'Plan the command after "--", submit it, show progress, and exit when the output is there',
  options: yargs =>
    withPlanOptions(yargs, 'run', {
      dir: 'a new folder, which is removed after success',
      scheduler: "the profile's; without one, local",
    }),
  async run(args) {
    const isTemporary = args.dir === undefined;
    const options = planOptionsFrom(args, temporaryRunFolder());
    if (!options.cluster && !options.oneJob) options.scheduler ??= 'local';
    const { run, resumed } = await exitingOnSignals(async () => {
      const planned = await planAnywhere(options, { deliversStreams: true });
      return isTemporary && !options.force ? resumeInterrupted(planned) : planned;
    });
    const { folder } = run;
    const streams = streamsOf(folder.plan);
    // Standard output belongs to the search when the command names no file.
    const usesStandardOutput = streams.some(({ target }) => descriptorNamed(target) === 1);
    const description = args.json ? planAsJson(folder.plan) : describePlan(folder.plan);
    if (args.json && !usesStandardOutput) console.log(description);
    else console.error(description);
    if (resumed) console.error(describeResuming(folder));

    try {
      return await finish(run, streams, isTemporary);
    } finally {
      run.close?.();
    }
  },
});
