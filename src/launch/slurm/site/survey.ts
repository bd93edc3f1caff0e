import { causeOf } from '../../../errors.js';
import { slurm } from '../commands.js';
import { slurmSeconds } from '../requests.js';
import {
  allOf,
  type JobOwner,
  commaList,
  firstOf,
  limit,
  type Limits,
  type Node,
  type Queue,
  type Survey,
  SURVEY_SECONDS,
  tightest,
  wholeNumber,
} from '../../site.js';
import { accessTo } from './access.js';
import { type Accounting, readAccounting } from './accounting.js';
import {
  type Fields,
  MIB,
  NODE_FORMAT,
  parseConfig,
  parseNodes,
  parseRecords,
} from './listings.js';

/** Slurm's own default, which a run without a cap already keeps well within. */
const USUAL_JOB_COUNT = 10_000;

/** Of a partition, or of the cluster. To Slurm, 0 is no limit. */
function memoryLimits({ MaxMemPerNode, MaxMemPerCPU }: Fields): Limits {
  const bytes = (text: string | undefined): number => MIB * (wholeNumber(text) || Infinity);
  return {
    jobBytes: limit(bytes(MaxMemPerNode), 'MaxMemPerNode'),
    bytesPerCore: limit(bytes(MaxMemPerCPU), 'MaxMemPerCPU'),
  };
}

function limitsOf(partition: Fields, config: Fields): Limits {
  const jobCount = wholeNumber(config.MaxJobCount) ?? Infinity;
  const arrayTasksText = /max_array_tasks=(\d+)/i.exec(config.SchedulerParameters ?? '')?.[1];
  const arrayTasks = wholeNumber(arrayTasksText);
  return {
    ...firstOf(memoryLimits(partition), memoryLimits(config)),
    walltimeSeconds: limit(slurmSeconds(partition.MaxTime ?? ''), 'MaxTime'),
    jobCores: limit(wholeNumber(partition.MaxCPUsPerNode), 'MaxCPUsPerNode'),
    jobNodes: limit(wholeNumber(partition.MaxNodes), 'MaxNodes'),
    arraySize: tightest(
      limit(wholeNumber(config.MaxArraySize), 'MaxArraySize'),
      limit(arrayTasks, 'max_array_tasks'),
    ),
    queuedJobs: jobCount < USUAL_JOB_COUNT ? limit(jobCount, 'MaxJobCount', true) : undefined,
  };
}

function obstacleOf(
  { State, AllowGroups = 'ALL', RootOnly, ReqResv, MinNodes }: Fields,
  { user, groups }: JobOwner,
): string | undefined {
  if (State !== 'UP') return `its state is ${State}`;
  if (user !== 'root') {
    const isInGroup = commaList(AllowGroups).some(group => groups.includes(group));
    if (AllowGroups !== 'ALL' && !isInGroup) return `it is for the groups ${AllowGroups}`;
    if (RootOnly === 'YES') return 'it is for root';
  }
  if (ReqResv === 'YES') return 'it needs a reservation';
  if (Number(MinNodes) > 1) return `it takes only jobs of ${MinNodes} nodes or more`;
  return undefined;
}

/** The setting that gives every job a whole node, if one does. */
function wholeNodesSetting(
  partition: Fields,
  config: Fields,
  isMemoryUnknown: boolean,
): string | undefined {
  if (config.SelectType === 'select/linear') return 'SelectType=select/linear';
  if (partition.OverSubscribe === 'EXCLUSIVE') return 'OverSubscribe=EXCLUSIVE';
  if (partition.Exclusive === 'NODE') return 'Exclusive=NODE';
  const allocatesMemory = /MEMORY/i.test(config.SelectTypeParameters ?? '');
  if (isMemoryUnknown && allocatesMemory) return "a job takes all of a node's memory";
  return undefined;
}

function queueOf(
  partition: Fields,
  nodes: Node[],
  config: Fields,
  accounting: Accounting | undefined,
  owner: JobOwner,
): Queue {
  const access = accounting && accessTo(partition, accounting, owner);
  const isMemoryUnknown =
    nodes.length > 0 && nodes.every(({ memoryBytes }) => memoryBytes === undefined);
  const directives = [...(access?.directives ?? [])];
  if (isMemoryUnknown) {
    directives.push({
      text: '--mem=0',
      reason: "Slurm does not know the nodes' memory, and refuses any other request for it",
    });
  }
  return {
    name: partition.PartitionName!,
    isDefault: partition.Default === 'YES',
    hidden: partition.Hidden === 'YES',
    nodes,
    limits: allOf(limitsOf(partition, config), access?.limits ?? {}),
    wholeNodes: wholeNodesSetting(partition, config, isMemoryUnknown),
    account: access?.account,
    defaultAccountObstacle: access?.defaultAccountObstacle,
    directives,
    obstacle: obstacleOf(partition, owner) ?? access?.obstacle,
  };
}

async function accountingOf(
  config: Fields,
  { user }: JobOwner,
  notes: string[],
): Promise<Accounting | undefined> {
  const hasDatabase = config.AccountingStorageType?.includes('slurmdbd');
  if (!hasDatabase || config.AccountingStorageEnforce === 'none') return undefined;
  try {
    return await readAccounting(config, user);
  } catch (error) {
    const [cause] = causeOf(error).split('\n');
    notes.push(
      `The limits of your account are unknown, because ${cause}. ` +
        "Take maxQueuedTasks, maxRunningTasks and maxWalltime from the site's documentation.",
    );
    return undefined;
  }
}

export async function surveySlurm(owner: JobOwner, { withNodes = true } = {}): Promise<Survey> {
  // Of several clusters, the first stands for all.
  const where = commaList(owner.clusterName).slice(0, 1);
  const options = where.filter(name => name !== 'all').map(name => `--clusters=${name}`);
  const ask = (command: string, ...args: string[]): Promise<string> =>
    slurm(command, [...options, ...args], { timeoutSeconds: SURVEY_SECONDS });
  const config = parseConfig(await ask('scontrol', 'show', 'config'));
  const notes: string[] = [];
  const [partitions, listing, details, accounting] = await Promise.all([
    ask('scontrol', '--all', '--oneliner', 'show', 'partition'),
    withNodes ? ask('sinfo', '--all', '--noheader', '--Node', `--format=${NODE_FORMAT}`) : '',
    // Some sites keep this private. It only refines sinfo's figures.
    withNodes ? ask('scontrol', '--all', '--oneliner', 'show', 'node').catch(() => '') : '',
    accountingOf(config, owner, notes),
  ]);
  const allocatesWholeCores = /CR_CORE(_MEMORY)?\b/i.test(config.SelectTypeParameters ?? '');
  const nodes = parseNodes(listing, parseRecords(details, 'NodeName'), allocatesWholeCores);
  const queues = parseRecords(partitions, 'PartitionName', 'AllowGroups').map(partition =>
    queueOf(partition, nodes.get(partition.PartitionName!) ?? [], config, accounting, owner),
  );
  return { version: config.SLURM_VERSION, queues, notes };
}
