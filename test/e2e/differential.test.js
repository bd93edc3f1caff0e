// A few of the random cases that bench/differential.js runs by the thousand.
import t from 'tap';
import { upTo } from '../../dist/numbers.js';
import { assertAtLeast } from '../support/assertions.js';
import { blastIsAtLeast } from '../support/blast.js';
import { FIRST_EACH_SEED } from '../support/differential/each-cases.js';
import { FIRST_HMMER_SEED } from '../support/differential/hmmer-cases.js';
import { FIRST_PROFILE_SEED } from '../support/differential/profile-cases.js';
import { runCase } from '../support/differential/run-case.js';

const CASES = 20;
const PROFILE_CASES = 3;
const HMMER_CASES = 4;
// Each generation of tools gets its own seeds.
const firstSeed = (await blastIsAtLeast('2.15')) ? 1001 : 1;
/** Each list has prodigal, seqkit and an EMBOSS tool. */
const EACH_SEEDS = firstSeed === 1 ? [7, 8, 9] : [1001, 1002, 1010];

t.test('random commands differ from the unsplit tool only as their plans announce', async t => {
  let splitAndIdentical = 0;
  let mergedAndIdentical = 0;
  for (const index of upTo(CASES)) {
    const { seed, line, outcome, detail, isSplit, isMerged } = await runCase(firstSeed + index);
    t.not(outcome, 'different', `seed ${seed}: ${line}`, { detail });
    if (outcome !== 'identical') continue;
    if (isSplit) splitAndIdentical++;
    if (isMerged) mergedAndIdentical++;
  }
  assertAtLeast(t, splitAndIdentical, CASES / 2, 'many were split or threaded, and identical');
  assertAtLeast(t, mergedAndIdentical, CASES / 4, 'not only by threads, or with empty outputs');
});

t.test('random searches with profiles write the unsplit bytes', async t => {
  for (const index of upTo(PROFILE_CASES)) {
    const { seed, line, outcome, detail } = await runCase(FIRST_PROFILE_SEED + firstSeed + index);
    t.equal(outcome, 'identical', `seed ${seed}: ${line}`, { detail });
  }
});

t.test('random commands under each write the unsplit bytes', async t => {
  for (const offset of EACH_SEEDS) {
    const { seed, line, outcome, detail } = await runCase(FIRST_EACH_SEED + offset);
    t.equal(outcome, 'identical', `seed ${seed}: ${line}`, { detail });
  }
});

t.test('random HMMER commands write the unsplit outputs', async t => {
  let merged = 0;
  for (const index of upTo(HMMER_CASES)) {
    const result = await runCase(FIRST_HMMER_SEED + firstSeed + index);
    const { seed, line, outcome, detail, isMerged } = result;
    t.equal(outcome, 'identical', `seed ${seed}: ${line}`, { detail });
    if (isMerged) merged++;
  }
  assertAtLeast(t, merged, HMMER_CASES / 2, 'many were made from several tasks');
});
