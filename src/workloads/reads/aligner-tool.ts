import type { AlignerSupport, Suite, Tool } from '../tool.js';
import { type Program, SAMTOOLS } from './program.js';

/** Declares an aligner, with the workload and the capacity figures that aligners share. */
export function alignerTool(name: string, aligner: AlignerSupport, example?: string): Tool {
  const title = aligner.mode ? `${name} ${aligner.mode}` : name;
  return {
    name,
    title,
    programs: [name],
    load: async () => {
      const { readsWorkload } = await import('./workload.js');
      const addSummaries = await aligner.loadSummaries?.();
      return readsWorkload(await aligner.load(), { name, mode: aligner.mode, addSummaries });
    },
    loadFiles: async () => {
      const { readsFiles } = await import('./files.js');
      return readsFiles(await aligner.load());
    },
    capacity: {
      examples: [example ?? title],
      defaultMode: aligner.mode,
      factsOf: async command => {
        const { alignerFacts } = await import('./capacity.js');
        return alignerFacts(aligner, command);
      },
    },
    aligner,
  };
}

function suiteOf({ executable, versionArguments, version }: Program): Suite {
  return { name: executable, title: executable, programs: [executable], versionArguments, version };
}

/** Declares an aligner that is a program of its own, which `doctor` looks for. */
export function externalAlignerTool(program: Program, aligner: AlignerSupport): Tool {
  const tool = alignerTool(program.executable, aligner);
  // A program that prints its version only with its usage exits with an error, so it is not asked.
  const { versionArguments } = program;
  const canTellVersion = versionArguments.length > 0;
  return {
    ...tool,
    load: async () => ({
      ...(await tool.load()),
      versionArguments: canTellVersion ? versionArguments : undefined,
    }),
    suites: [suiteOf(program), suiteOf(SAMTOOLS)],
  };
}

/** How the built-in aligners name one file of reads, or two of mates. */
export function builtInReadWords(reads: string[]): string[] {
  return reads.flatMap((name, mate) => [mate === 0 ? '--reads' : '--mates', name]);
}
