import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { projectRoot } from '../../../support/command.js';

function paddingLengths(values) {
  const variables = Object.entries(values).flatMap(([name, value]) => ['-v', `${name}=${value}`]);
  const program = join(projectRoot, 'templates/awk/pad-reads.awk');
  const text = execFileSync('awk', ['-f', program, '-v', 'name=p', ...variables], {
    encoding: 'latin1',
    maxBuffer: Infinity,
  });
  const records = text.split('>p\n').slice(1);
  return records.map(record => record.replaceAll('\n', '').length);
}

/** bwa ends a batch at an even count of reads that hold at least `letters` bases. */
function readsInOpenBatch(lengths, letters) {
  let reads = 0;
  let bases = 0;
  for (const length of lengths) {
    reads++;
    bases += length;
    if (bases >= letters && reads % 2 === 0) reads = bases = 0;
  }
  return reads;
}

t.test(
  'closed padding has the count of reads, ends a batch, and keeps to the longest read',
  async t => {
    const pairs = fc.integer({ min: 20, max: 3000 });
    const letters = fc.oneof(
      fc.integer({ min: 1, max: 300 }),
      fc.integer({ min: 1, max: 150_000 }),
    );
    const property = fc.property(
      pairs,
      letters,
      fc.constantFrom(0, 5000),
      (pairs, letters, longest) => {
        const lengths = paddingLengths({ reads: 2 * pairs, letters, longest, closed: 1 });
        const fits = longest === 0 || Math.max(...lengths) <= longest;
        return lengths.length === 2 * pairs && readsInOpenBatch(lengths, letters) === 0 && fits;
      },
    );
    t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 60 }));
  },
);
