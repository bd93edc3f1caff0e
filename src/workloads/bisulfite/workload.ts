import { type Conversion, conversionTable, convertInPlace } from './calling/strands.js';
import { InputError } from '../../errors.js';
import { ByteWriter } from '../../formats/byte-writer.js';
import { packGenome, readGenome } from '../../formats/genome.js';
import { bisulfite as aligner } from './aligner.js';
import { readsWorkload } from '../reads/workload.js';
import type { Workload } from '../workload.js';
import type { AlignOptions } from './options.js';

/** Contigs are called by their numbers, which bowtie2 can neither cut nor mistake. */
async function convertReference(
  conversion: Conversion,
  fasta: string,
  target: string,
): Promise<void> {
  const table = conversionTable(conversion);
  const writer = new ByteWriter(target);
  let current = -1;
  await readGenome(fasta, (bases, contig) => {
    if (contig !== current) writer.text(`>${contig}\n`);
    current = contig;
    writer.bytes(convertInPlace(bases, table));
    writer.text('\n');
  });
  writer.close();
}

const reads = readsWorkload(aligner, {
  name: 'bisulfite',
  tasks: {
    methylation: async (...args) =>
      (await import('./methylation-task.js')).methylationTask(...args),
    deduplicate: async (...args) => (await import('./deduplicate.js')).deduplicateTask(...args),
    join: async (...args) => (await import('./join-task.js')).joinTask(...args),
  },
});

export const bisulfite: Workload = {
  ...reads,
  async plan(request) {
    const plan = await reads.plan(request);
    if (!plan.output.stdout) return plan;
    throw new InputError(
      'bisulfite: -o must name an ordinary file, because the methylation files go beside it',
    );
  },
  describeResults: async run => (await import('./report.js')).methylationResults(run),
  steps: {
    ...reads.steps,
    convert(options, [fasta, target]) {
      const { conversion } = options as { conversion: Conversion };
      return convertReference(conversion, fasta!, target!);
    },
    pack: (_, [fasta, folder]) => packGenome(fasta!, folder!),
    async align(options, [index, scratch]) {
      const { alignStep } = await import('./align-step.js');
      return alignStep(options as AlignOptions, index!, scratch!);
    },
  },
};
