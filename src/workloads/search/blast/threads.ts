// How each version of BLAST+ must be given threads for the result that it gives on one.
import { splitsDatabase } from '../constraints.js';
import { compareVersions } from '../../tested-versions.js';
import type { SplitOptions } from '../../workload.js';
import type { BlastCommand } from './command.js';
import { mayStopEarly } from './early-stop.js';
import type { Inspection } from './inspect.js';
import { CULLING_OPTIONS } from './two-pass/first-pass.js';

/** From this version, BLAST may give each thread its own queries, numbered from 1 in each. */
const CHOOSES_THREADING = '2.15';
/** From this version, -use_sw_tback is safe on threads. */
const THREADS_SMITH_WATERMAN = '2.14';
/** From this version, threads are safe on a database that an alias filters. */
const LOCKS_FILTERED_DATABASE = '2.17';
const ONE_THREADING_MODE = ['tblastx', 'psiblast'];
/** These keep the first of a subject's HSPs. */
const HSP_FILTERS = ['max_hsps', 'subject_besthit'];

export function threadOptions(command: BlastCommand, version: string, threads: number): string[] {
  if (threads === 1) return [];
  const options = ['-num_threads', String(threads)];
  // -mt_mode 2 shares out the database, as older versions always do. Some have no other way.
  const hasModes = !ONE_THREADING_MODE.includes(command.name);
  if (hasModes && compareVersions(version, CHOOSES_THREADING) >= 0) options.push('-mt_mode', '2');
  return options;
}

/**
 * Before 2.17, two threads can both take the first sequences of a database that an alias filters,
 * as it does a segment. Their hits then come twice, or the threads wait for each other for ever.
 */
export function threadsRaceOnAliases(version: string): boolean {
  return compareVersions(version, LOCKS_FILTERED_DATABASE) < 0;
}

/** Why threads would change this search's result. */
function reasonAgainstThreads(
  command: BlastCommand,
  { target, version, ranksByStrand }: Inspection,
  asked: SplitOptions,
): string | undefined {
  if (command.program.searchesProfiles) {
    return `the threads of ${command.name} only share out a database's volumes, or the queries`;
  }
  if (command.has('qcov_hsp_perc')) {
    return 'with -qcov_hsp_perc, threads change which subjects BLAST keeps at the hit limit';
  }
  // BLAST compares each new hit with those that it has kept so far.
  const culling = CULLING_OPTIONS.find(name => command.has(name));
  if (culling) return `with -${culling}, the hits depend on which thread finds them first`;
  // A subject's HSPs are in order of score, or of e-value once its thread's own hit list is full.
  const hspFilter = HSP_FILTERS.find(name => command.has(name));
  if (hspFilter && (ranksByStrand || command.linksHsps)) {
    return `with -${hspFilter} in this search, threads can change which HSPs BLAST keeps`;
  }
  if (command.has('use_sw_tback') && compareVersions(version, THREADS_SMITH_WATERMAN) < 0) {
    return 'with -use_sw_tback, the threads of BLAST+ before 2.14 can give wrong alignments';
  }
  if (asked.identical && mayStopEarly(command, target)) {
    return 'threads can change the last hits at the hit limit, which --identical forbids';
  }
  const isFiltered = target.filtered || splitsDatabase(asked);
  if (isFiltered && threadsRaceOnAliases(version)) {
    return 'on a part of a database, the threads of BLAST+ before 2.17 can repeat hits, or hang';
  }
  return undefined;
}

/**
 * The threads that every task must have, if the model may not choose. Adds to `notes` what it had
 * to change.
 */
export function fixedThreads(
  command: BlastCommand,
  inspection: Inspection,
  asked: SplitOptions,
  notes: string[],
): number | undefined {
  // BLAST ignores -num_threads with -subject.
  if (command.has('subject')) return 1;
  const reason = reasonAgainstThreads(command, inspection, asked);
  if (reason === undefined) return asked.threads;
  if (asked.threads !== undefined && asked.threads > 1) {
    notes.push(`Each task gets 1 thread, not ${asked.threads}: ${reason}.`);
  }
  return 1;
}
