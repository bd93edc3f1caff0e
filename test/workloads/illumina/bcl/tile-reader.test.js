import { readdirSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { workFolder } from '../../../support/command.js';
import { convert, makeRun } from '../../../support/conversion.js';
import { LAYOUTS } from '../../../support/illumina.js';

const parent = workFolder(t);
const sheet = ['[Data]', 'Sample_ID,index', 'a,AC'];
const runIn = layout =>
  makeRun(parent, { structure: 'Y3 I2', clusters: ['GAT AC', '!CCC AC', 'TTG AC'], sheet, layout });

function pathsIn(cwd, pattern) {
  const names = readdirSync(cwd, { recursive: true }).filter(name => pattern.test(name));
  return names.map(name => join(cwd, name));
}

function remove(cwd, pattern) {
  for (const path of pathsIn(cwd, pattern)) rmSync(path);
}

for (const layout of LAYOUTS) {
  t.test(`${layout}: without a filter, all clusters pass`, async t => {
    const cwd = runIn(layout);
    const withFilter = convert(cwd, '--ignore-missing-filter');
    t.equal(withFilter.files['a R1'].length, 2, 'a filter that is there is used');
    t.notMatch(withFilter.summary, /Warning/);
    remove(cwd, /\.filter$/);
    t.throws(
      () => convert(cwd, '--ignore-missing-bcls'),
      /tile 1101: no such file.*add --ignore-missing-filter/,
    );
    const { files, summary } = convert(cwd, '--ignore-missing-filter');
    t.strictSame(files['a R1'], [
      '1000:1007 1:N:0:AC GAT',
      '1001:1007 1:N:0:AC CCC',
      '1002:1007 1:N:0:AC TTG',
    ]);
    t.match(summary, /Warning: the filter is missing or damaged for 1 tile/);
  });

  t.test(`${layout}: without positions, clusters are numbered`, async t => {
    const cwd = runIn(layout);
    remove(cwd, /locs$/);
    t.throws(() => convert(cwd, '--ignore-missing-filter'), /add --ignore-missing-positions/);
    const { files, summary } = convert(cwd, '--ignore-missing-positions');
    t.strictSame(files['a R1'], ['0:0 1:N:0:AC GAT', '0:2 1:N:0:AC TTG']);
    t.match(summary, /Warning: the positions are missing or damaged for 1 tile/);
  });
}

t.test('--strict-mode false ignores all three kinds of damaged file', async t => {
  const cwd = runIn('bcl');
  for (const path of pathsIn(cwd, /\.filter$|locs$|C1\.1\/.*bcl$/)) truncateSync(path, 5);
  const { files } = convert(cwd, '--strict-mode false');
  t.strictSame(files['a R1'], ['0:0 1:N:0:AC NAT', '0:1 1:N:0:AC NCC', '0:2 1:N:0:AC NTG']);
});

t.test('CBCL files that hold only passing clusters need their filter', async t => {
  const bases = `${'G'.repeat(30)} AC`;
  const cwd = makeRun(parent, {
    structure: 'Y30 I2',
    clusters: [`!${bases}`, bases],
    sheet,
    layout: 'cbcl',
  });
  remove(cwd, /\.filter$/);
  t.throws(
    () => convert(cwd, '--strict-mode false'),
    /s_1_1101\.filter: .*cannot be ignored.*C26\.1.*--exclude-tiles s_1_1101/,
  );
});
