// The test cluster with a university's accounts and limits, and an ordinary user of it.
import { blastFolder } from '../../test/support/blast.js';
import { hpcgenPath, tool, words } from '../../test/support/command.js';
import { logIn, ordinaryUser } from '../../test/support/ordinary-user.js';
import { SEARCH, startSlurm } from '../../test/support/slurm.js';

/** What `hpcgen init` finds there. */
export const SITE_PROFILE = { account: 'lab', maxQueuedTasks: 20, maxRunningTasks: 6 };

/** Gives `work` the cluster, and a folder with a small search and its unsplit output. */
export async function onSite(settings, work) {
  const teardowns = [];
  const scope = { teardown: stop => teardowns.unshift(stop) };
  try {
    const top = await blastFolder(scope);
    const slurm = await startSlurm(scope, { ...settings, siteUsers: [ordinaryUser] });
    const { stdout: expected } = await tool(words(SEARCH), { cwd: top });
    const run = await logIn(top);
    const asUser = (command, cwd = top) => run(command, { cwd });
    const hpcgen = (line, cwd) => asUser([process.execPath, hpcgenPath, ...words(line)], cwd);
    await work({ slurm, top, expected, asUser, hpcgen });
  } finally {
    for (const stop of teardowns) await stop();
  }
}
