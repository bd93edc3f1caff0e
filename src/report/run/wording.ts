// Words that differ between a search and other runs.
import type { Plan } from '../../run-folder/plan-schema.js';

/** The stage that does most of the work: "search", "align", "tiles" or "sort". */
export function mainStageName({ stages }: { stages: { name: string; role: string }[] }): string {
  return stages.find(({ role }) => role === 'compute')?.name ?? 'search';
}

export const searchesDatabase = (plan: Plan): boolean => mainStageName(plan) === 'search';

export const hasSecondPass = ({ basis }: Plan): boolean => basis.secondPassLetters !== undefined;
