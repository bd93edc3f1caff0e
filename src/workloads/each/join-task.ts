// Joins each output, and puts them all in place once every one is whole.
import { createReadStream, createWriteStream, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { ByteWriter } from '../../formats/byte-writer.js';
import { refuseChangedInputs } from '../../run-folder/fingerprint.js';
import { neededOutputs, publishFiles } from '../output.js';
import type { TaskContext } from '../workload.js';
import { joinParts, refusal } from './join-parts.js';
import { needsLineFeeds } from './open-ended.js';
import { type Output, partName, settingsOf, USED_FILES } from './settings.js';

/** Refuses results that were made with two versions of the program, or of a file that it read. */
function refuseMixedVersions(context: TaskContext): void {
  const first = new Map<string, { version: string; task: number }>();
  for (const [task, list] of neededOutputs(context, USED_FILES).entries()) {
    for (const entry of readFileSync(list, 'utf8').split('\0').filter(Boolean)) {
      const space = entry.indexOf(' ');
      const version = entry.slice(0, space);
      const path = entry.slice(space + 1);
      const earlier = first.get(path) ?? { version, task };
      first.set(path, earlier);
      if (earlier.version === version) continue;
      throw refusal(
        `${path}: tasks ${earlier.task} and ${task} used different versions of this file.`,
        'Their results must not be mixed; plan the run again with --force.',
      );
    }
  }
}

/** Returns notes for the user. */
async function writeOutput(
  context: TaskContext,
  output: Output,
  index: number,
  draft: string,
): Promise<string[]> {
  const paths = neededOutputs(context, partName(index));
  const parts = paths.map((path, task) => ({ path, title: `task ${task}` }));
  const how: Output = {
    ...output,
    // A single part is the unsplit output already.
    join: parts.length > 1 ? output.join : 'plain',
    addsLineFeeds: needsLineFeeds(context.run, partName(index)),
  };
  const write = (writer: ByteWriter): string[] =>
    joinParts(parts, how, settingsOf(context.run), writer, context.scratch);
  // A line feed cannot go between gzip members, so the tasks have left such parts plain.
  const compresses = how.addsLineFeeds ? output.compressedBy : output.compressedBy === 'join';
  if (!compresses) return ByteWriter.to(draft, write, true);

  // Beside the output, where there is room.
  const plain = `${context.staging}-plain`;
  try {
    const notes = ByteWriter.to(plain, write);
    const target = createWriteStream(draft, { flush: true });
    await pipeline(createReadStream(plain), createGzip(), target);
    return notes;
  } finally {
    rmSync(plain, { force: true });
  }
}

export async function joinOutputs(context: TaskContext): Promise<void> {
  const { run, staging } = context;
  refuseMixedVersions(context);
  const { outputs } = settingsOf(run);
  // With the staging folder's name, so that what a killed task leaves is removed later.
  const drafts = outputs.map(({ path }, at) => join(dirname(path), `${basename(staging)}-${at}`));
  try {
    await publishFiles(context, async mainDraft => {
      const notes: string[] = [];
      for (const [at, output] of outputs.entries()) {
        const draft = at === 0 ? mainDraft : drafts[at]!;
        notes.push(...(await writeOutput(context, output, at, draft)));
      }
      refuseChangedInputs(run.plan.inputs.filter(input => !input.copied));
      for (let at = 1; at < outputs.length; at++) renameSync(drafts[at]!, outputs[at]!.path);
      for (const note of notes) console.error(note);
      return notes;
    });
  } finally {
    for (const draft of drafts) rmSync(draft, { force: true });
  }
}
