import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { timeLeftOf } from '../../../dist/launch/watch/eta.js';
import { assertWithin } from '../../support/assertions.js';
import { workFolder } from '../../support/command.js';

const path = join(workFolder(t), '0.running');

/** For a run of one task, which was predicted to take a minute. */
function timeLeftAfter(elapsedSeconds) {
  const startSeconds = Date.now() / 1000 - elapsedSeconds;
  const times = { startSeconds, endSeconds: startSeconds, cpuSeconds: 0 };
  const record = { formatVersion: 1, host: 'n', job: '', peakMemoryBytes: 0, exitCode: 0 };
  writeFileSync(path, JSON.stringify({ ...record, ...times, outputs: {} }));
  const plan = {
    predictedSeconds: { search: 60, io: 0, communication: 0 },
    cluster: { cores: 1 },
    stages: [{ name: 'search', role: 'compute', tasks: 1, cores: 1 }],
  };
  return timeLeftOf({ plan, record: () => path }, [{ done: new Set(), running: new Set([0]) }]);
}

t.test('the time left falls while a task is on time', async t => {
  const { etaSeconds, overrunning } = timeLeftAfter(20);
  assertWithin(t, etaSeconds, [30, 40]);
  t.equal(overrunning, undefined);
});

t.test('the time left grows while a task overruns', async t => {
  const { etaSeconds, overrunning } = timeLeftAfter(600);
  assertWithin(t, etaSeconds, [540, 550]);
  t.equal(overrunning, true);
});
