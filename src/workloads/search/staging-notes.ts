import { predict } from '../../model/predict.js';
import type { Problem } from '../../model/problem.js';
import { sharesScratch, STAGING_GAIN } from '../../model/staging.js';
import type { Cluster } from '../../profile/cluster.js';
import { describeSeconds } from '../../words.js';
import type { Decision } from './decide.js';

const HOW_TO_STAGE =
  'Set storage.scratch to a folder on that disk which all jobs on a node share, ' +
  'such as /local/$USER, or set wholeNodes.';

/** The most that staging saves on any node type. */
function secondsSavedByStaging(problem: Problem, decision: Decision, cluster: Cluster): number {
  const { choice, parts, largestQueryLetters } = decision;
  // What a profile could gain is judged as if it named a suitable folder.
  const withLocalDisk = { ...cluster, storage: { ...cluster.storage, scratch: '/local' } };
  const assumed = choice.staged ? cluster : withLocalDisk;
  const predictions = parts
    ? parts.map(({ prediction }) => prediction)
    : [predict(problem, assumed, choice, largestQueryLetters)];
  const savings = predictions.map(
    ({ inPlaceSeconds, stagingSeconds = inPlaceSeconds }) => inPlaceSeconds - stagingSeconds,
  );
  return Math.max(...savings);
}

function stagedNote(savedSeconds: number, cluster: Cluster): string {
  const { scratch = '$TMPDIR' } = cluster.storage;
  const why =
    savedSeconds > 0
      ? `which saves about ${describeSeconds(savedSeconds)}`
      : 'as storage.staging asks';
  const note = `Each node copies the part of the database that it searches to ${scratch}, ${why}.`;
  if (sharesScratch(cluster)) return note;
  return `${note} If ${scratch} differs from job to job, each job makes a copy of its own.`;
}

/**
 * What the plan says of staging: that it stages, or why it does not where that would save time.
 * `obstacle` is the workload's own reason not to.
 */
export function stagingNotes(
  problem: Problem,
  decision: Decision,
  cluster: Cluster,
  obstacle?: string,
): string[] {
  const { choice } = decision;
  const { staging } = cluster.storage;
  if (staging === 'never') return [];
  const savedSeconds = secondsSavedByStaging(problem, decision, cluster);
  if (choice.staged) return [stagedNote(savedSeconds, cluster)];

  const isWorthwhile = savedSeconds > STAGING_GAIN * choice.predictedSeconds.total;
  if (obstacle && (isWorthwhile || staging === 'always')) {
    return [`The database is not copied to the nodes' local disks: ${obstacle}.`];
  }
  if (!isWorthwhile) return [];
  const saving = describeSeconds(savedSeconds);
  return [
    `Copying the database to each node's local disk would save about ${saving}. ${HOW_TO_STAGE}`,
  ];
}
