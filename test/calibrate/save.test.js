import t from 'tap';
import { withMeasurements } from '../../dist/calibrate/save.js';

t.test('comments stay in their columns', async t => {
  const lines = [
    'scheduler: slurm        # ours',
    'account: "a #1"',
    'model:',
    '  mergeSeconds: 2.125   # measured',
  ];
  const measurements = { tool: 'blastp', constants: {}, mergeSeconds: 3 };
  const saved = withMeasurements(lines.join('\n'), measurements).split('\n');
  t.same(saved.slice(0, 3), lines.slice(0, 3), 'on lines that stay');
  t.equal(saved[3], '  mergeSeconds: 3       # measured', 'after a new value');
});
