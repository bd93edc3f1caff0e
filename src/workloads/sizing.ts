// How a tool that is not a search tells `capacity` what its work costs.
import { InputError } from '../errors.js';
import type { Work } from '../report/capacity/question.js';
import type { PlanRequest, WorkloadPlan } from './workload.js';

/** The size options of `capacity`, by their names without dashes. */
export interface TypedSizes {
  text: (option: string) => string | undefined;
  /** Reads "3,592" or "1.2M". */
  count: (option: string) => number | undefined;
}

export interface Sizing {
  /** The request's command is the value of `--tool`, which names no files. */
  fromSizes: (typed: TypedSizes, request: PlanRequest) => Work | Promise<Work>;
  /** For a whole command, which the workload has planned. */
  fromPlan: (plan: WorkloadPlan, request: PlanRequest) => Work | Promise<Work>;
}

export function typedReferenceLetters(typed: TypedSizes): number {
  const letters = typed.count('db-letters');
  if (letters) return letters;
  throw new InputError(
    'no reference: give its number of bases with --db-letters, or a command after "--"',
  );
}
