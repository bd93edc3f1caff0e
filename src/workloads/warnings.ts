// How a tool's warnings reach the user. A task runs the tool under `with_warnings` of task.sh, and
// its stage lists WARNINGS among its outputs. A later stage that lists it too, and that runs
// "hpcgen task", receives the warnings of the tasks that it needs. The last stage's are the run's.
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { ByteWriter } from '../formats/byte-writer.js';
import { linesOf } from '../formats/line-reader.js';
import { upTo } from '../numbers.js';
import { quote } from '../shell.js';
import { stagesAlsoRead } from '../run-folder/plan-schema.js';
import { WARNINGS } from '../run-folder/warnings.js';
import type { RewordWarning, TaskContext } from './workload.js';

export { WARNINGS };

/** Repeats are recognised among this many warnings, so that memory stays bounded. */
const MAX_CACHED = 50_000;

/** Bash that runs a command, and keeps the messages that match an extended regular expression. */
export function withWarnings(pattern: string, command: string): string {
  return `with_warnings ${quote(pattern)} ${command}`;
}

function* earlierWarnings(
  { run, stage, task }: TaskContext,
  reword?: RewordWarning,
): Generator<string> {
  const sources = new Map<string, number[]>();
  for (const name of stagesAlsoRead(stage)) sources.set(name, upTo(run.stage(name).tasks));
  if (stage.needs) sources.set(stage.needs.stage, run.tasksNeededBy(stage, task));
  for (const [name, tasks] of sources) {
    const earlier = run.stage(name);
    if (!earlier.outputs.includes(WARNINGS)) continue;
    for (const number of tasks) {
      for (const line of linesOf(run.output(earlier, number, WARNINGS))) {
        yield reword ? reword(line, name, number) : line;
      }
    }
  }
}

/** Leaves in $scratch the earlier tasks' warnings and then this task's own, each once. */
export function gatherWarnings(context: TaskContext, reword?: RewordWarning): void {
  if (!context.stage.outputs.includes(WARNINGS)) return;
  const own = join(context.scratch, WARNINGS);
  const gathered = `${own}.gathered`;
  const seen = new Set<string>();
  ByteWriter.to(gathered, output => {
    const ownWarnings = existsSync(own) ? linesOf(own) : [];
    for (const lines of [earlierWarnings(context, reword), ownWarnings]) {
      for (const line of lines) {
        if (seen.has(line)) continue;
        if (seen.size < MAX_CACHED) seen.add(line);
        output.text(line);
      }
    }
  });
  renameSync(gathered, own);
}
