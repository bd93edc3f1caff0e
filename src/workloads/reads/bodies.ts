import { join } from 'node:path';
import type { Layout } from '../../formats/mates.js';
import { commandLine, quote } from '../../plan/shell.js';
import { awkProgram } from '../search/stages.js';
import { stageFiles } from '../staging.js';
import { toolCall } from '../tool.js';
import type { PlanRequest } from '../workload.js';
import type { Alignment, Index } from './aligner.js';
import { encodingOptions, SORT_BYTES } from './samtools.js';
import { pieceFileOf, type Settings } from './settings.js';

/** Sets $reference_index to what the aligner is given. */
export function locateIndex({ folder, names, prefix }: Index, stage: { name: string; tasks: number }, staged: boolean, request: PlanRequest): string {
  if (staged) return `${stageFiles(stage.name, names.map(name => ({ path: join(folder, name), folder: 'index', tasks: [0, stage.tasks - 1] })), request)}\nreference_index=$staged/index/${quote(prefix)}`;
  if (/^[\w+=./-]+$/.test(folder)) return `reference_index=${quote(join(folder, prefix))}`;
  return `# Some aligners hand this path to a shell.\nln -s ${quote(folder)} "$scratch/index"\nreference_index=$scratch/index/${quote(prefix)}`;
}

export function alignCall(alignment: Alignment, layout: Layout, threads: number, request: PlanRequest): string {
  return `measured ${alignment.align({ call: program => toolCall(program, request), index: '"$reference_index"', layout, threads })}`;
}

function writeCall({ writing }: Settings, threads: number, request: PlanRequest): string {
  const samtools = `measured ${toolCall('samtools', request)}`;
  // A task's sorted records are read once more, so they are hardly compressed.
  if (writing.sort) return `${samtools} sort --no-PG -@ ${threads - 1} -m ${Math.floor(SORT_BYTES / threads / 2 ** 20)}M -l 1 -O bam -T "$scratch/sort" -o "$scratch/hits" -`;
  return writing.container === 'text' ? 'cat >"$scratch/hits"' : `${samtools} view --no-PG -@ ${threads - 1} ${commandLine(encodingOptions(writing))} -o "$scratch/hits" -`;
}

/** Aligns one chunk, and leaves $scratch/hits, the side files, and $scratch/place. */
export function alignBody(alignment: Alignment, settings: Settings, { threads, padded }: { threads: number; padded: boolean }, request: PlanRequest): string {
  const layouts = [...new Map(settings.sources.map(source => [pieceFileOf(source), source.layout]))];
  const runs = layouts.map(([file, layout], at) => {
    const call = alignCall(alignment, layout, threads, request);
    if (!padded) return `${call} <"$piece/${file}"${at > 0 ? " | sed '/^@/d'" : ''}`;
    const { letters, whole } = alignment.batch!;
    return `# The aligner breaks ties by a read's place in its input, so as many empty reads go first as came before this chunk.
{
  ${awkProgram('pad-reads.awk', request)} -v name="hpcgen-$run_id" -v reads="$reads_before" -v letters=${letters} -v closed=${Number(whole)}
  cat "$piece/${file}"
} | ${call} | LC_ALL=C grep -av "^hpcgen-$run_id"$'\\t'`;
  });
  return `cp "$piece/place" "$scratch/place"
read -r reads_before reads_after _ <"$scratch/place"
echo "chunk $task: reads $((reads_before + 1)) to $reads_after"
${settings.sideFiles.map(({ name }) => `: >"$scratch/${name}"\n`).join('')}align() {
${runs.join('\n').replace(/^/gm, '  ')}
}
align | ${writeCall(settings, threads, request)}`;
}
