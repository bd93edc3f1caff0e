// Why a job has not started, from its state and from the comment that the scheduler leaves on it.
import type { Wait } from '../batch-system.js';

interface WaitingJob {
  state: string;
  comment: string;
  attributes: Partial<Record<string, string>>;
}

type Rule = [comment: RegExp, outlook: Wait['outlook'], meaning: string];

/** The first rule that matches counts. */
const RULES: Rule[] = [
  [
    /^Can Never Run/,
    'never',
    'no nodes have the resources that it requests. Correct "nodes", "coresPerNode", ' +
      '"memoryPerNode" or ' +
      '"directives" in the cluster profile, cancel the run, and plan it again',
  ],
  [/too many failed attempts/, 'held', 'nodes failed to start it too often. Ask an administrator'],
  [/Queue not started|not an execution queue/i, 'held', 'an administrator has stopped its queue'],
  [/limit/i, 'queued', 'running jobs use as much as the site allows you or your group'],
  [
    /dedicated|prime ?time/i,
    'queued',
    'it would overlap a period that the site reserves for other work',
  ],
  [
    /Insufficient|Not enough|No available/i,
    'queued',
    'too few cores or too little memory are free',
  ],
  [/top job|starving|strict ordering|reservation/i, 'queued', 'other jobs are ahead of it'],
];

function explainHold({
  Hold_Types: types = '',
  depend,
}: WaitingJob['attributes']): Omit<Wait, 'reason'> {
  if (types.includes('u')) {
    return { outlook: 'held', meaning: 'you or a directive held it. "qrls" releases it' };
  }
  if (depend?.includes('after') && !/[op]/.test(types)) {
    return { outlook: 'dependent', meaning: 'an earlier job must end first' };
  }
  return {
    outlook: 'held',
    meaning: 'the server or an administrator held it. Ask an administrator',
  };
}

export function explainWait({ state, comment, attributes }: WaitingJob): Wait {
  const reason = comment || `state ${state}`;
  const [, outlook, meaning] = RULES.find(([pattern]) => pattern.test(comment)) ?? [];
  if (state === 'H' && outlook !== 'held') {
    const hold = attributes.Hold_Types ? `hold ${attributes.Hold_Types}` : reason;
    return { reason: hold, ...explainHold(attributes) };
  }
  if (outlook && meaning) return { reason, outlook, meaning };
  const meanings: Partial<Record<string, string>> = {
    W: 'it may not start before a set time',
    M: 'it was moved to another server',
  };
  return {
    reason,
    outlook: 'queued',
    meaning: meanings[state] ?? 'the scheduler has not started it yet',
  };
}
