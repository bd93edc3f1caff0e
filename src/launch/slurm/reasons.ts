// The reasons that squeue gives for a job that has not started.
import type { Wait } from '../batch-system.js';

type Rule = [reason: RegExp, outlook: Wait['outlook'], meaning: string];

/** Slurm holds a job that its node failed to start. hpcgen releases these. */
export const FAILED_LAUNCH = /^(launch failed|user env retrieval failed) requeued held$/;

const REPLAN = 'in the cluster profile, cancel the run, and plan it again';
const RELEASE = 'starts once it is released with "scontrol release"';
export const TOO_LARGE =
  'it asks for more than your account or QOS may use at once. ' +
  `Lower "nodes", "coresPerNode" or "memoryPerNode" ${REPLAN}`;

/** The first rule that matches counts. */
const RULES: Rule[] = [
  [
    /^(None|WaitingForScheduling|SchedDefer|FedJobLock)?$/,
    'queued',
    'Slurm has not considered it yet',
  ],
  [/^Priority$/, 'queued', 'other jobs are ahead of it'],
  [/^Resources$/, 'queued', 'it is next, once enough cores and memory are free'],
  [/^Dependency$/, 'dependent', 'an earlier job must end first'],
  [/^JobArrayTaskLimit$/, 'dependent', 'the run already uses all the cores that it is allowed'],
  [/^BeginTime$/, 'queued', 'it may not start before a set time, for example after a requeue'],
  [/^Cleaning$/, 'queued', 'it was requeued, and Slurm is cleaning up after its last attempt'],
  [/^Prolog$/, 'queued', 'its nodes are being prepared'],
  [/^Licenses$/, 'queued', 'a licence that it needs is in use'],
  [/^Reservation$/, 'queued', 'its reservation has not begun, or is full'],
  [/^BurstBuffer/, 'queued', 'its burst buffer is not ready'],
  [/^(Power|MaxPoweredUpNodes)/, 'queued', 'the site limits the power that nodes use'],
  [/^MpiPortsBusy$/, 'queued', "the nodes' ports are in use"],
  [
    /maintenance/i,
    'queued',
    'it would not end before a planned maintenance, so it starts afterwards',
  ],
  [
    /^(ReqNodeNotAvail|NodeDown|FrontEndDown|Nodes required for job)/,
    'queued',
    'the nodes that it needs are down, reserved or in use',
  ],

  [FAILED_LAUNCH, 'queued', 'its node failed to start it, and hpcgen has asked for another try'],
  [/^JobHeldUser$/, 'held', `you or a directive held it. It ${RELEASE}`],
  [/^JobHeldAdmin$/, 'held', 'an administrator held it, and only an administrator can release it'],
  [/^JobHoldMaxRequeue$/, 'held', `it was requeued too often. It ${RELEASE}`],
  [/held/i, 'held', `it was requeued and held, for example after a failed prolog. It ${RELEASE}`],
  [/^Partition(Down|Inactive)$/, 'held', 'an administrator has stopped its partition'],
  [
    /^(JobLaunchFailure|SystemFailure|NonZeroExitCode|RaisedSignal|InactiveLimit|TimeLimit|OutOfMemory)$/,
    'queued',
    'its last attempt failed, and Slurm has requeued it',
  ],

  [
    /^(PartitionTimeLimit|(Assoc|QOS)MaxWallDurationPerJobLimit)$/,
    'never',
    `it asks for more than the time limit. Correct "maxWalltime", any --time, or "queue" ${REPLAN}`,
  ],
  [
    /^(PartitionNodeLimit|PartitionConfig|MaxMemPerLimit)$/,
    'never',
    'its partition does not allow, or does not have, the nodes, ' +
      'cores or memory that it asks for. ' +
      `Unless nodes are only down, correct "nodes", "coresPerNode" or "memoryPerNode" ${REPLAN}`,
  ],
  [
    /^(BadConstraints|Constraints)$/,
    'never',
    `no node has what it asks for. Correct "directives" ${REPLAN}`,
  ],
  [
    /^(InvalidAccount|AccountNotAllowed|InvalidQOS|QOSNotAllowed|AccountingPolicy)$/,
    'never',
    `its account or QOS may not be used there. Correct "account", "queue" or --qos ${REPLAN}`,
  ],
  [
    /^Reservation(Deleted|Invalid)$/,
    'never',
    `its reservation no longer exists. Correct that ${REPLAN}`,
  ],
  [/^DeadLine$/, 'never', `it cannot end before its --deadline. Correct that ${REPLAN}`],
  [
    /^DependencyNeverSatisfied$/,
    'never',
    'a job that it depends on has failed. Cancel the run, and submit it again',
  ],
  [
    /^(Assoc|QOS)Max\w+Per(Job|Node)(Limit)?$/,
    'never',
    'it asks for more than one job may have. ' +
      `Lower "coresPerNode", "memoryPerNode" or "nodes" ${REPLAN}`,
  ],
  [/^QOSMin/, 'never', `its QOS takes only larger jobs. Choose another ${REPLAN}`],

  [/Run(Minutes|Mins)/, 'queued', 'running jobs have reached the limit on reserved run time'],
  [
    /^((Assoc|QOS)Grp(\w+Minutes(Limit)?|WallLimit)|(Association|QOS)TimeLimit|QOSUsageThreshold)$/,
    'held',
    'the account or QOS has too little of its time budget left. Ask the administrators for more',
  ],
  [/Jobs?(Per\w+|Limit)$/, 'queued', 'as many jobs are running as your account or QOS allows'],
  [
    /^(Assoc|QOS|Max\w+Per(Account|User))/,
    'queued',
    'running jobs use as many cores, nodes or other resources as your account or QOS allows',
  ],
];

export function explainReason(reason: string): Wait {
  const rule = RULES.find(([pattern]) => pattern.test(reason));
  const [, outlook = 'queued', meaning = 'see JOB REASON CODES in "man squeue"'] = rule ?? [];
  return { reason, meaning, outlook };
}
