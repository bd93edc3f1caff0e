import { closeSync, ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { MAX_BIN_LETTERS } from '../../../../dist/workloads/bisulfite/calling/calls.js';
import { FragmentWriter } from '../../../../dist/workloads/bisulfite/calling/fragment-writer.js';
import { Pileup } from '../../../../dist/workloads/bisulfite/calling/pileup.js';
import { GenomeFile } from '../../../../dist/formats/genome.js';
import { Spool } from '../../../../dist/formats/spool.js';
import { workFolder } from '../../../support/command.js';

await t.test('calls beyond 2^32 bases, on both sides of the end of a bin', async t => {
  const folder = workFolder(t);
  const contigs = [2 ** 31 - 1, 2 ** 31 - 1, 2 + MAX_BIN_LETTERS + 50].map((length, at) => ({
    name: `c${at}`,
    length,
  }));
  const start = MAX_BIN_LETTERS - 2;
  const edge = 2 ** 32 + MAX_BIN_LETTERS;
  // The file is sparse.
  const bases = openSync(join(folder, 'bases'), 'w');
  ftruncateSync(bases, edge + 50);
  writeSync(bases, 'ACGTACGTAA', edge - 4);
  closeSync(bases);
  writeFileSync(join(folder, 'contigs.json'), JSON.stringify({ contigs }));
  const spool = new Spool(join(folder, 'spool'), 1026);
  const sam = new FragmentWriter(new GenomeFile(folder), spool, MAX_BIN_LETTERS, '', false).write(
    [{ title: 'r', sequence: 'ACGTATGT' }],
    { strand: 0, contig: 2, quality: 40, mates: [{ start, cigar: '8M' }] },
  );
  t.match(
    sam,
    `r\t0\tc2\t${start + 1}\t40\t8M\t*\t0\t0\tACGTATGT\t*\tNM:i:1\tMD:Z:5C2\tXM:Z:.Z...z..\t`,
  );
  spool.flush();
  const calls = Buffer.concat([...spool.read(1024)]);
  const file = { path: join(folder, 'calls'), start: 0, end: calls.length, fragments: 1 };
  writeFileSync(file.path, calls);
  const seen = [];
  const pileup = new Pileup([file], false, MAX_BIN_LETTERS);
  for (const { counts, origin, start: first, end } of pileup.windows(edge + 50)) {
    for (const place of [edge - 3, edge + 1]) {
      if (place >= first && place < end) {
        seen.push([...counts.subarray(2 * (place - origin), 2 * (place - origin) + 2)]);
      }
    }
  }
  t.same(seen, [
    [0, 1],
    [1, 0],
  ]);
});
