// The account and QOS with which a user's jobs get into a partition.
import { commaList, type JobOwner, type Limits, type Queue } from '../../site.js';
import { accountLevels, closureOf, combinedLimits, type Level } from './account-limits.js';
import type { Accounting } from './accounting.js';
import type { Fields } from './listings.js';

function admits(allowed: string | undefined, denied: string | undefined, name = ''): boolean {
  const holds = (list: string | undefined): boolean =>
    commaList(list?.toLowerCase()).includes(name.toLowerCase());
  return allowed && allowed !== 'ALL' ? holds(allowed) : !holds(denied);
}

function defaultQosOf({ DefaultQOS, QOS }: Fields): string {
  const all = commaList(QOS);
  if (DefaultQOS) return DefaultQOS;
  return all.length === 1 ? all[0]! : 'normal';
}

/** An association and a QOS with which a job gets into a partition. */
interface Admission {
  association: Fields;
  qos: string;
  limits: Limits;
  /** Why such a job would not run all the same. */
  obstacle?: string;
}

/** The owner's associations that the partition admits: the default account's first. */
function admittedAssociations(
  partition: Fields,
  accounting: Accounting,
  owner: JobOwner,
): Fields[] {
  const namedAccount = owner.account?.toLowerCase();
  const partitionName = partition.PartitionName!.toLowerCase();
  const admitted = accounting.associations.filter(({ Account, Partition }) => {
    if (namedAccount !== undefined && Account !== namedAccount) return false;
    if (Partition && Partition.toLowerCase() !== partitionName) return false;
    return admits(partition.AllowAccounts, partition.DenyAccounts, Account);
  });
  // Within an account, an association for this partition overrides the general one.
  const rank = ({ Account, Partition }: Fields): number =>
    (Account === accounting.defaultAccount ? 0 : 2) + (Partition ? 0 : 1);
  return admitted.sort((a, b) => rank(a) - rank(b));
}

/** The QOS of the partition and that of the job, with the overriding one first. */
function qosLevels(partition: Fields, accounting: Accounting, qos: string): Level[] {
  const ofPartition = accounting.qos.find(({ Name }) => Name === partition.QoS);
  const ofJob = accounting.qos.find(({ Name }) => Name === qos);
  const levels: Level[] = [];
  if (ofPartition) {
    const scope = { queue: partition.PartitionName };
    levels.push({ row: ofPartition, owner: `QOS ${ofPartition.Name}`, scope });
  }
  if (ofJob) levels.push({ row: ofJob, owner: `QOS ${qos}`, scope: { qos } });
  return ofJob?.Flags?.includes('OverPartQOS') ? levels.reverse() : levels;
}

function minimumSizeObstacle(levels: Level[]): string | undefined {
  const minimum = levels.find(({ row }) => row.MinTRES)?.row.MinTRES;
  const takesOneCore = commaList(minimum).every(item => /^(cpu|node)=1$/.test(item));
  return takesOneCore ? undefined : `it takes only jobs of at least ${minimum}`;
}

function admissionWith(
  partition: Fields,
  accounting: Accounting,
  association: Fields,
  qos: string,
): Admission {
  if (!accounting.enforced) return { association, qos, limits: {} };
  const levels = [
    ...qosLevels(partition, accounting, qos),
    ...accountLevels(association, accounting),
  ];
  const limits = combinedLimits(levels, association.Account!);
  const obstacle = closureOf(levels, limits) ?? minimumSizeObstacle(levels);
  return { association, qos, limits, obstacle };
}

/** In order of preference: the default account and QOS first. */
function admissionsTo(partition: Fields, accounting: Accounting, owner: JobOwner): Admission[] {
  const admissions: Admission[] = [];
  const seenAccounts = new Set<string | undefined>();
  for (const association of admittedAssociations(partition, accounting, owner)) {
    if (seenAccounts.has(association.Account)) continue;
    seenAccounts.add(association.Account);
    const own = commaList(association.QOS);
    const choices = owner.qos ? [owner.qos.toLowerCase()] : [defaultQosOf(association), ...own];
    for (const qos of new Set(choices)) {
      const isOwn = own.length === 0 || own.includes(qos);
      if (!isOwn || !admits(partition.AllowQos, partition.DenyQos, qos)) continue;
      admissions.push(admissionWith(partition, accounting, association, qos));
    }
  }
  return admissions;
}

type Access = Pick<
  Queue,
  'account' | 'defaultAccountObstacle' | 'directives' | 'limits' | 'obstacle'
>;

/**
 * The account and QOS with which the owner's jobs would run in a partition, the default ones if
 * they would, and the limits that follow.
 */
export function accessTo(partition: Fields, accounting: Accounting, owner: JobOwner): Access {
  const namedAccount = owner.account?.toLowerCase();
  const admissions = admissionsTo(partition, accounting, owner);
  const admission = admissions.find(({ obstacle }) => !obstacle) ?? admissions[0];
  if (!admission) {
    const obstacle = namedAccount
      ? `it allows none of your QOS with account ${namedAccount}`
      : 'it allows none of your accounts and QOS';
    return { directives: [], limits: {}, obstacle };
  }

  const { association, qos, limits, obstacle } = admission;
  const directives: Queue['directives'] = [];
  if (!owner.qos && qos !== defaultQosOf(association)) {
    const reason = 'jobs cannot run in the partition with your default QOS';
    directives.push({ text: `--qos=${qos}`, reason });
  }
  if (namedAccount) return { directives, limits, obstacle };
  const { defaultAccount } = accounting;
  const ofDefault = admissions.find(each => each.association.Account === defaultAccount);
  const defaultAccountObstacle =
    association.Account === defaultAccount
      ? undefined
      : (ofDefault?.obstacle ?? 'the queue does not allow it');
  return { account: association.Account, defaultAccountObstacle, directives, limits, obstacle };
}
