import type { Problem } from '../../model/problem.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Strategy } from '../../run-folder/plan-schema.js';

/** How a report speaks of the work. */
export interface Wording {
  /** For the title, as in "blastp, 20 queries against 2.0 GiB of database". */
  subject: string;
  /** Completes "We plan to". */
  purpose: string;
  /** Whole sentences, with the exact sizes. */
  sizes: string;
  /** The user's own files, which the storage figures leave out. */
  inputs: string;
  /** Absent if the tasks read neither. */
  database?: 'database' | 'reference index';
  /** Steps that the predicted time leaves out. */
  untimed: string[];
}

export interface WrittenBytes {
  outputBytes: number;
  runFolderBytes: number;
  /** On the disk of one node. */
  nodeScratchBytes: number;
}

/** A tool and its input, as a capacity report sees them. */
export interface Work {
  /** Some costs depend on the number of cores. */
  problemOn: (cluster: Cluster) => Problem;
  /** Those that the command's options allow. */
  strategies: readonly Strategy[];
  /** Present if the command fixes their number. */
  querySegments?: number;
  wording: Wording;
  /**
   * Whether it runs queries or reads against a database or a reference. Only such work is predicted
   * for larger databases, and can be calibrated on a sample.
   */
  hasQueries?: boolean;
  /** For a tool that is not a search. `nodeShare` is the share of the work on one node at once. */
  writtenBytes?: (nodeShare: number) => WrittenBytes;
  /** What had to be guessed. */
  assumptions: string[];
}

export interface Price {
  perCoreHour: number;
  /** A currency, or another unit such as "SU", as the user typed it. */
  unit: string | null;
}

export interface Question extends Work {
  /** On `cluster`. */
  problem: Problem;
  cluster: Cluster;
  clusterName: string;
  command?: string[];
  deadlineSeconds?: number;
  price?: Price;
  /** The database's future sizes, as multiples of today's. */
  growthFactors: number[];
}

/** The same question for other nodes, or for another number of them. */
export function askedOf(question: Question, cluster: Cluster): Question {
  return { ...question, cluster, problem: question.problemOn(cluster) };
}

/** The same question, with the problem changed on every number of cores. */
export function withChange(question: Question, change: (problem: Problem) => Problem): Question {
  const problemOn = (cluster: Cluster): Problem => change(question.problemOn(cluster));
  return askedOf({ ...question, problemOn }, question.cluster);
}

/** Whether the tool searches a database, so that there are strategies to compare. */
export const isSearch = ({ wording }: Work): boolean => wording.database === 'database';
