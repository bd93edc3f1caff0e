// The indexed FASTA file that CRAM output refers to, which is kept in the cache.
import { existsSync, lstatSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { bash, fillBash } from '../../bash-template.js';
import { compressorOf } from '../../formats/decompress.js';
import { toolCall } from '../run-tool.js';
import type { PlanRequest } from '../workload.js';
import { bytesAt } from './index-files.js';
import type { Part } from './index-stage.js';
import { holdsFastq, openCacheFolder } from './reference-file.js';

export interface CramPlan {
  cramReference?: string;
  missingParts: Part[];
  notes: string[];
}

/** An earlier release linked to the path as typed, which may now mean another file. */
function isCramReferenceOf(path: string, fasta: string): boolean {
  if (!existsSync(path)) return false;
  return !lstatSync(path).isSymbolicLink() || realpathSync(path) === realpathSync(fasta);
}

function withoutCramReference(reason: string): CramPlan {
  return { missingParts: [], notes: [`${reason}, so the CRAM file will store every base itself.`] };
}

export async function planCramReference(
  fasta: string | undefined,
  name: string,
  request: PlanRequest,
): Promise<CramPlan> {
  if (!fasta) return withoutCramReference(`There is no FASTA file next to ${name}`);
  if (await holdsFastq(fasta, name)) return withoutCramReference(`${name} is FASTQ`);
  const entry = await openCacheFolder(fasta, name, ['cram'], request);
  // samtools writes the reference's path into the header.
  if (/[\t\n\r]/.test(entry.folder)) {
    return withoutCramReference('The path of the reference has a tab or a line break');
  }
  const folder = join(entry.folder, 'fasta');
  const cramReference = join(folder, 'reference.fa');
  if (!isCramReferenceOf(cramReference, fasta)) rmSync(folder, { recursive: true, force: true });
  if (existsSync(folder)) return { cramReference, missingParts: [], notes: [] };

  const steps = fillBash('reads/cram-reference.sh', {
    compressed: Boolean(compressorOf(bytesAt(fasta, 0, 16))),
    realPath: realpathSync(fasta),
    samtools: bash(toolCall('samtools', request)),
  });
  return { cramReference, missingParts: [{ folder, steps }], notes: [] };
}
