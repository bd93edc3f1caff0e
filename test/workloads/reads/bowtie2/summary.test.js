import t from 'tap';
import { addSummaries } from '../../../../dist/workloads/reads/bowtie2/summary.js';

const NO_READS = '0 reads\n0.00% overall alignment rate\n';

/** The shares do not matter, since they are worked out again. */
const singles = (unaligned, unique) => `${unaligned + unique} reads; of these:
  ${unaligned + unique} (100.00%) were unpaired; of these:
    ${unaligned} (0.00%) aligned 0 times
    ${unique} (0.00%) aligned exactly 1 time
    0 (0.00%) aligned >1 times
0.00% overall alignment rate
`;

t.test('counts add up, and a tie is rounded as C does', async t => {
  t.strictSame(addSummaries([singles(1, 10), NO_READS, singles(0, 21)]), [
    '32 reads; of these:',
    '  32 (100.00%) were unpaired; of these:',
    '    1 (3.12%) aligned 0 times',
    '    31 (96.88%) aligned exactly 1 time',
    '    0 (0.00%) aligned >1 times',
    '96.88% overall alignment rate',
  ]);
});

t.test('no reads, and --quiet', async t => {
  t.equal(`${addSummaries([NO_READS]).join('\n')}\n`, NO_READS);
  t.strictSame(addSummaries(['', '']), []);
});
