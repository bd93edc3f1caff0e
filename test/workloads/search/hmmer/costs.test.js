import t from 'tap';
import { fitCosts } from '../../../../dist/model/fit.js';
import { taskSeconds } from '../../../../dist/model/task-time.js';
import { parseProfile } from '../../../../dist/profile/read-profile.js';
import { resolveCluster } from '../../../../dist/profile/resolve-cluster.js';
import { costsOn } from '../../../../dist/workloads/search/costs.js';
import { HmmerCommand } from '../../../../dist/workloads/search/hmmer/command.js';
import { hmmerCosts } from '../../../../dist/workloads/search/hmmer/costs.js';
import { assertWithin } from '../../../support/assertions.js';

const cluster = resolveCluster(parseProfile('scheduler: local', 'local.yaml'), { cores: 2 });
const costsOf = (program, meanQueryLetters) =>
  costsOn(cluster, hmmerCosts(new HmmerCommand([program]), meanQueryLetters));

t.test('threads go no faster than the one that reads the targets', async t => {
  const costs = costsOf('hmmsearch', 100);
  const task = { queryLetters: 100, dbLetters: 1e11, ranked: false };
  const readingSeconds = costs.secondsPerDbLetter * task.dbLetters;
  const seconds = taskSeconds({ ...task, threads: 32 }, costs);
  assertWithin(t, seconds / readingSeconds, [1, 1.01]);
});

t.test('many hits in a small sample do not hide the cost of searching', async t => {
  const costs = costsOf('phmmer', 500);
  const whole = { queryLetters: 2.5e5, dbLetters: 4e7, ranked: false, threads: 1 };
  const samples = [1024, 256, 64, 16].map(segments => {
    const dbLetters = whole.dbLetters / segments;
    const size = { queryLetters: 1e4, dbLetters, ranked: true, threads: 1, pass: 1 };
    const hitSeconds = segments > 16 ? 2 : 0;
    return { ...size, seconds: taskSeconds(size, costs) + hitSeconds };
  });
  // Every calibration begins with a task that searches almost nothing.
  const start = { queryLetters: 100, dbLetters: 4e4, ranked: true, threads: 1, pass: 1 };
  samples.push({ ...start, seconds: taskSeconds(start, costs) });
  const fitted = { ...costs, ...fitCosts(samples, costs, whole) };
  assertWithin(t, taskSeconds(whole, fitted) / taskSeconds(whole, costs), [0.5, 2]);
  t.equal(fitted.rankSecondsPerLetter, 0, 'HMMER has no hit list to rank');
});
