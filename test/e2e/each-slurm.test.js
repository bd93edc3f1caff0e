// "each" through "hpcgen plan" and sbatch on a real Slurm.
import { join } from 'node:path';
import t from 'tap';
import { tool } from '../support/command.js';
import { eachFolder } from '../support/each.js';
import { assertExit, assertShellcheck, statusOf, textOf } from '../support/runs.js';
import { startSlurm, untilQueueIsEmpty, writeProfile } from '../support/slurm.js';

await startSlurm(t);

/** As commandPrefix, it fails the first attempt at a chunk. */
const failingOnce = cwd => `#!/bin/bash
if [[ -e ${cwd}/run/records/check/0/0.done ]] && mkdir ${cwd}/failed; then exit 3; fi
exec "$@"
`;
const COMMAND = 'seqkit fx2tab -H -l -g';

for (const way of ['', '--one-job']) {
  await t.test(`${way || 'job arrays'}: a failed task is retried`, async t => {
    const { cwd, write, cli, unsplit } = eachFolder(t);
    write('prefix', failingOnce(cwd));
    writeProfile(cwd, { commandPrefix: join(cwd, 'prefix') });
    const plan = `plan --cluster cluster.yaml --dir run --query-segments 3 ${way}`;
    const each = 'each --input genes.fa --output out.tsv --header-lines 1 --memory 600M';
    assertExit(t, await cli(`${plan} -- ${each} -- ${COMMAND} {input} -o {output}`), 0);
    if (!way) await assertShellcheck(t, join(cwd, 'run'));

    await tool(['sbatch', 'run/submit.sh'], { cwd });
    await untilQueueIsEmpty();
    t.match(await statusOf(cwd), { state: 'done', tasks: { done: 5 } });
    t.equal(textOf(cwd, 'out.tsv'), await unsplit(`${COMMAND} genes.fa`));
    const logs = [0, 1, 2].map(task => textOf(cwd, `run/logs/command/0/${task}.log`));
    t.equal(logs.join('').match(/ended with status 3/g)?.length, 1);
    assertExit(t, await cli('report run'), 0);
  });
}
