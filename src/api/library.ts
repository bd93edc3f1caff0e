// The functions that the library exports.
import { parsePlanOptions, parseRunFolder, parseSubmitOptions } from './library-options.js';
import type { PlanOptions, PlanSummary, RunStatus, SubmitOptions } from './library-types.js';
import { mustWaitFor, planAnywhere, withRun } from './locate.js';

/** Writes the run folder for a command, as `hpcgen plan` does. */
export async function plan(options: PlanOptions): Promise<PlanSummary> {
  const { run } = await planAnywhere(parsePlanOptions(options));
  run.close?.();
  const { runFolder, strategy, querySegments, dbSegments, predictedSeconds, reason, notes } =
    run.folder.plan;
  return { runFolder, strategy, querySegments, dbSegments, predictedSeconds, reason, notes };
}

/**
 * Submits whatever is not done. With `wait`, and always for a local run, it resolves when the run
 * has ended.
 */
export async function submit(dir: string, options: SubmitOptions = {}): Promise<RunStatus> {
  const { wait, signal } = parseSubmitOptions(options);
  return withRun(parseRunFolder('submit', dir), async run => {
    if (wait || mustWaitFor(run)) return run.finish('submit', { signal });
    await run.submit({ signal });
    return run.status();
  });
}

export async function status(dir: string): Promise<RunStatus> {
  return withRun(parseRunFolder('status', dir), run => run.status());
}

export async function cancel(dir: string): Promise<RunStatus> {
  return withRun(parseRunFolder('cancel', dir), run => run.cancel());
}
