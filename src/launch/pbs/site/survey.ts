import { causeOf, RunError } from '../../../errors.js';
import { SchedulerUnavailable } from '../../retry/backoff.js';
import { type JobOwner, type Survey, SURVEY_SECONDS } from '../../site.js';
import { pbs } from '../commands.js';
import type { Dialect } from '../dialects.js';
import { type Objects, parseJson, parseText } from './attributes.js';
import { queuesOf } from './queues.js';

/** JSON never folds a long value, but Torque and older releases of PBS have only text. */
async function listObjects(
  dialect: Dialect,
  command: string,
  args: string[],
  section: string,
): Promise<Objects> {
  const options = { timeoutSeconds: SURVEY_SECONDS };
  let json = '';
  try {
    if (dialect.hasJson) json = await pbs(command, [...args, '-F', 'json'], options);
  } catch (error) {
    if (error instanceof SchedulerUnavailable) throw error;
  }
  return parseJson(json, section) ?? parseText(await pbs(command, args, options));
}

/** Some sites keep the nodes from users. */
async function listNodes(dialect: Dialect, notes: string[]): Promise<Objects> {
  try {
    return await listObjects(dialect, 'pbsnodes', ['-a'], 'nodes');
  } catch (error) {
    const [cause] = causeOf(error).split('\n');
    notes.push(
      `The nodes are unknown, because ${cause}. ` +
        "Take nodes, coresPerNode and memoryPerNode from the site's documentation.",
    );
    return new Map();
  }
}

export async function surveyPbs(
  dialect: Dialect,
  owner: JobOwner,
  { withNodes = true } = {},
): Promise<Survey> {
  const servers = await listObjects(dialect, 'qstat', ['-Bf'], 'Server');
  const [server] = servers.values();
  if (!server) throw new RunError('"qstat -Bf" describes no server');
  const notes: string[] = [];
  const [queues, nodes] = await Promise.all([
    listObjects(dialect, 'qstat', ['-Qf'], 'Queue'),
    withNodes ? listNodes(dialect, notes) : new Map(),
  ]);
  return { version: server.pbs_version, queues: queuesOf({ server, queues, nodes }, owner), notes };
}
