// What it costs a task to start hpcgen, from a checkout and from the release archive.
import { readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { projectRoot, words } from '../test/support/command.js';
import { countCallsInto, tracing } from '../test/support/file-calls.js';
import { expect, folder, HPCGEN, inTurns, measure, prepare } from './support/measure.js';

await prepare([process.execPath, join(projectRoot, 'scripts/package.js'), 'release']);
const [archive] = readdirSync(join(folder, 'release'));
await prepare(['tar', '-xzf', join('release', archive)]);
const unpacked = join(folder, archive.replace('.tar.gz', ''));
await prepare([...HPCGEN, 'example']);

const installations = {
  checkout: { root: resolve(projectRoot), command: HPCGEN },
  archive: { root: unpacked, command: [join(unpacked, 'bin/hpcgen')] },
};
for (const [name, { root, command }] of Object.entries(installations)) {
  const planning = `run --dir ${name} --keep-intermediates --query-segments 2 --db-segments 1`;
  const search = 'blastp -query queries.fa -db proteins.fa -outfmt 6';
  await prepare([...command, ...words(`${planning} -- ${search}`)]);
  const joinTask = () => {
    rmSync(join(folder, name, 'records/join/0/0.done'));
    return words(`env SLURM_ARRAY_TASK_ID=0 bash ${name}/join.sh`);
  };
  await inTurns(
    () => measure(`${name}: a join task`, joinTask()),
    () => measure('Node.js, doing nothing', [process.execPath, '-e', '0']),
  );
  const trace = join(folder, 'trace');
  await prepare([...tracing(trace), ...joinTask()]);
  const calls = countCallsInto(trace, root);
  expect(calls < 30, `${name}: under 30 calls to the installation: ${calls}`);
}
