// The expected digits come from awk, which prints doubles with C's printf.
import fc from 'fast-check';
import t from 'tap';
import {
  oneDecimal,
  sixDigits,
} from '../../../../dist/workloads/search/hmmer/second-pass/printf.js';
import { tool } from '../../../support/command.js';

const SETTINGS = { seed: 1, numRuns: 1000 };
// Only a power of two as the divisor gives an exact tie.
const divisor = fc.oneof(
  fc.integer({ min: 1, max: 1e9 }),
  fc.integer({ min: 0, max: 14 }).map(power => 2 ** power),
);
const fractions = fc.sample(fc.tuple(fc.nat(20_000), divisor), SETTINGS);

async function printed(format, pairs) {
  const input = pairs.map(pair => `${pair.join(' ')}\n`).join('');
  const program = `{ printf "${format}\\n", $1 / $2 }`;
  const { stdout } = await tool(['awk', program], { input, env: { LC_ALL: 'C' } });
  return stdout.trimEnd().split('\n');
}

t.test('one decimal', async t => {
  t.strictSame(
    fractions.map(([a, b]) => oneDecimal(a / b)),
    await printed('%.1f', fractions),
  );
});

t.test('six digits of a share', async t => {
  const shares = fractions.map(([a, b]) => [a % (b + 1), b]);
  t.strictSame(
    shares.map(([a, b]) => sixDigits(a / b)),
    await printed('%.6g', shares),
  );
});
