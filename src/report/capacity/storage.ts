// The disk space that one plan needs.
import { mergeTime, outputBytes } from '../../model/merge-time.js';
import { place } from '../../model/placement.js';
import { alignScratchBytes, alignsReads, readOutputBytes } from '../../model/read-stages.js';
import { resultScratchBytes, searchScratchBytes } from '../../model/scratch.js';
import { largestQuerySegment } from '../../model/search-time.js';
import { sharesScratch } from '../../model/staging.js';
import { sum } from '../../numbers.js';
import type { Estimate } from './estimate.js';
import type { Question, WrittenBytes } from './question.js';

/** It appears as it is in the JSON, so its keys are a promise. What is not estimated is null. */
export interface Storage {
  /** The formatted database, or the reference index. Null if the tool has none. */
  databaseBytes: number | null;
  runFolderBytes: number | null;
  outputBytes: number | null;
  /** The sum of those three, as far as they are known. */
  sharedBytes: number | null;
  nodeScratchBytes: number | null;
  /** What `sharedBytes` leaves out, in words. */
  notIncluded: string[];
}

/** The most that the merge tasks on one node write to its disk at once. */
function mergeScratchBytes({ problem, cluster }: Question, plan: Estimate): number {
  if (plan.dbSegments === 1) return 0;
  const { tasks } = mergeTime(problem, cluster, plan, 'full');
  const nodeShare = Math.min(1, cluster.coresPerNode / tasks, cluster.cores / tasks);
  return resultScratchBytes(problem, nodeShare * problem.queryLetters);
}

function stagedBytes({ problem, cluster }: Question, plan: Estimate, tasksPerNode: number): number {
  if (!plan.staged) return 0;
  if (sharesScratch(cluster)) return plan.nodeDatabaseBytes;
  return (tasksPerNode * problem.dbBytes) / plan.dbSegments;
}

function writtenBytesOf(question: Question, plan: Estimate): WrittenBytes | undefined {
  const { problem, cluster, writtenBytes } = question;
  const taskLetters = largestQuerySegment(problem, plan);
  const { perNode, slots } = place(problem, cluster, plan, taskLetters);
  const tasksPerNode = Math.min(perNode, slots);
  if (writtenBytes) {
    return writtenBytes(Math.min(1, (tasksPerNode * taskLetters) / problem.queryLetters));
  }
  if (plan.intermediateBytes === null) return undefined;
  if (alignsReads(problem)) {
    const aligningBytes = tasksPerNode * alignScratchBytes(problem, taskLetters);
    return {
      outputBytes: Math.ceil(readOutputBytes(problem)),
      runFolderBytes: plan.intermediateBytes,
      nodeScratchBytes: Math.ceil(aligningBytes + stagedBytes(question, plan, tasksPerNode)),
    };
  }

  const taskBytes = searchScratchBytes(problem, { dbSegments: plan.dbSegments }, taskLetters);
  const searchBytes = tasksPerNode * taskBytes + stagedBytes(question, plan, tasksPerNode);
  return {
    outputBytes: Math.ceil(outputBytes(problem, 'full')),
    runFolderBytes: plan.intermediateBytes,
    nodeScratchBytes: Math.ceil(Math.max(searchBytes, mergeScratchBytes(question, plan))),
  };
}

/** The question must be asked of the plan's own cores. */
export function storageOf(question: Question, plan: Estimate): Storage {
  const { problem, wording } = question;
  const databaseBytes = wording.database ? problem.dbBytes : null;
  const written = writtenBytesOf(question, plan);
  if (!written) {
    return {
      databaseBytes,
      runFolderBytes: null,
      outputBytes: null,
      sharedBytes: databaseBytes,
      nodeScratchBytes: null,
      notIncluded: ['the output', 'temporary files', 'logs', wording.inputs],
    };
  }
  return {
    databaseBytes,
    ...written,
    sharedBytes: sum([databaseBytes ?? 0, written.runFolderBytes, written.outputBytes]),
    notIncluded: ['logs', wording.inputs],
  };
}
