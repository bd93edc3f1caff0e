// No package of bwa-mem2 can be installed for the tests, so they cover only its command and index.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { bwa, bwaMem2 } from '../../../../dist/workloads/reads/bwa/aligner.js';
import { words, workFolder } from '../../../support/command.js';

const OPERANDS = 'mem -t 4 -Y ref.fa 1.fq 2.fq';

t.test("bwa-mem2's tasks keep the batches of the user's threads", async t => {
  const alignment = bwaMem2(words(`/opt/bwa-mem2 ${OPERANDS}`));
  const invocation = { call: program => program, index: 'INDEX', layout: 'paired', threads: 2 };
  t.equal(alignment.align(invocation), '/opt/bwa-mem2 mem -Y -t 2 -p -K 40000000 INDEX -');
  t.equal(alignment.costs.tool, 'bwa-mem2 mem');
});

t.test("neither program takes the other's index", async t => {
  const prefix = join(workFolder(t), 'ref.fa');
  for (const ending of ['bwt.2bit.64', '0123', 'ann', 'amb', 'pac']) {
    writeFileSync(`${prefix}.${ending}`, '6000 1 11\n');
  }
  const original = bwa(words(`bwa ${OPERANDS}`));
  const mem2 = bwaMem2(words(`bwa-mem2 ${OPERANDS}`));
  t.equal(mem2.findIndex(prefix).letters, 6000);
  t.equal(original.findIndex(prefix), undefined);
  t.not(mem2.recipe(prefix).kind, original.recipe(prefix).kind);
});
