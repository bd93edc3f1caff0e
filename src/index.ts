// The library API. Everything exported here is a promise to keep.
export { cancel, plan, status, submit } from './api/library.js';
export type { PlanOptions, PlanSummary, RunStatus, SubmitOptions } from './api/library-types.js';
export { InputError, RunError } from './errors.js';
