import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { adviceOn } from '../../../dist/workloads/each/advice.js';
import { firstDifference } from '../../../dist/workloads/each/difference.js';
import { workFolder } from '../../support/command.js';

const folder = workFolder(t);

/** The last line of advice. Each result is given as its lines, with spaces between them. */
function advice(whole, firstHalf, secondHalf) {
  const texts = { whole, joinedHalves: `${firstHalf} ${secondHalf}`, secondHalf };
  const paths = {};
  for (const [name, text] of Object.entries(texts)) {
    paths[name] = join(folder, name);
    writeFileSync(paths[name], `${text.replaceAll(' ', '\n')}\n`);
  }
  const difference = firstDifference(paths.whole, paths.joinedHalves);
  return adviceOn({ name: '', join: 'plain' }, paths, difference).at(-1);
}

await t.test('the advice fits the difference', async t => {
  t.match(advice('id a b', 'id a', 'id b'), '--header-lines');
  t.match(advice('##gff-version a b', '##gff-version a', '##gff-version b'), '--join gff3');
  t.match(advice('s1 s2', 's1', 's1'), '--ignore', 'a running number is no header');
  t.match(advice('a b c', 'a', 'c'), 'a header line in the input');
  t.match(advice('a b', 'b', 'a'), /^Sorting/);
});
