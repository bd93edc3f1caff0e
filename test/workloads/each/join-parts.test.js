import { equal } from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { ByteWriter } from '../../../dist/formats/byte-writer.js';
import { joinParts } from '../../../dist/workloads/each/join-parts.js';
import { workFolder } from '../../support/command.js';
import { property } from '../../support/property.js';
import { textOf } from '../../support/runs.js';

const folder = workFolder(t);

function joined(texts, how, changes) {
  const parts = texts.map((text, task) => {
    const path = join(folder, `part-${task}`);
    writeFileSync(path, text);
    return { path, title: `task ${task}` };
  });
  const output = { name: '', title: 'out', headerLines: 0, join: 'plain', ...how };
  const settings = { ignore: [], checks: true, allowsDuplicateIds: false, ...changes };
  const write = writer => joinParts(parts, output, settings, writer, folder);
  const notes = ByteWriter.to(join(folder, 'out'), write);
  return { text: textOf(folder, 'out'), notes };
}

const feature = (sequence, id) => `${sequence}\ttool\tCDS\t1\t9\t.\t+\t0\tID=${id};note=x\n`;

/** A made-up tool, in the layouts of Prokka (regions first) and of InterProScan. */
function gff3Of(sequences, { regionsFirst, hasFasta }) {
  if (sequences.length === 0) return '';
  const region = ({ name }) => `##sequence-region ${name} 1 9\n`;
  const body = ({ name, features }) => `# about it\n${feature(name, name).repeat(features)}###\n`;
  const middle = regionsFirst
    ? [...sequences.map(region), ...sequences.map(body)]
    : sequences.map(each => region(each) + body(each));
  const fasta = hasFasta ? ['##FASTA\n', ...sequences.map(({ name }) => `>${name}\nACGT\n`)] : [];
  return ['##gff-version 3\n', '##species 9606\n', ...middle, ...fasta].join('');
}

property(
  t,
  'joined GFF3 parts are the document of the whole input',
  [
    fc.array(fc.array(fc.integer({ min: 0, max: 3 }), { maxLength: 4 }), { maxLength: 4 }),
    fc.record({ regionsFirst: fc.boolean(), hasFasta: fc.boolean() }),
  ],
  (counts, layout) => {
    // The layout shows only in a part with features on several sequences.
    const chunks = [...counts, [1, 1]].map((chunk, task) =>
      chunk.map((features, at) => ({ name: `s${task}.${at}`, features })),
    );
    const parts = chunks.map(chunk => gff3Of(chunk, layout));
    equal(joined(parts, { join: 'gff3' }).text, gff3Of(chunks.flat(), layout));
  },
  60,
);

t.test('several GFF3 documents in a part become one', async t => {
  const document = name => `##gff-version 3\n${feature(name, name)}##FASTA\n>${name}\nAC\n`;
  const { text } = joined([document('a') + document('b'), document('c')], { join: 'gff3' });
  const features = feature('a', 'a') + feature('b', 'b') + feature('c', 'c');
  t.equal(text, `##gff-version 3\n${features}##FASTA\n>a\nAC\n>b\nAC\n>c\nAC\n`);
});

t.test('a GFF3 ID in two parts is refused, or else reported', async t => {
  const parts = [feature('a', 'g1') + feature('a', 'g10'), feature('b', 'g1')];
  t.throws(() => joined(parts, { join: 'gff3' }), /1 ID, such as "g1".*\n.*--allow-duplicate-ids/);
  const { text, notes } = joined(parts, { join: 'gff3' }, { allowsDuplicateIds: true });
  t.equal(text, parts.join(''));
  t.match(notes, [/Warning: out: different parts use the same GFF3 ID/]);
});

t.test('a header is written once, whichever parts are empty', async t => {
  const parts = ['', '#a\n#b\n', '#a\n#b\n1\n', '', '#a\n#b\n2'];
  t.equal(joined(parts, { headerLines: 2 }).text, '#a\n#b\n1\n2');
  t.equal(joined(['', ''], { headerLines: 2 }).text, '');
});

t.test('headers that differ never cost a line', async t => {
  const how = { headerLines: 1 };
  const parts = ['# at 10:01\n1\n', '# at 10:02\n2\n'];
  t.throws(
    () => joined(parts, how),
    /line 1 differs:\n {2}task 0: # at 10:01\n {2}task 1: # at 10:02/,
  );
  t.throws(() => joined(['#a\n#b\n', '#a\n'], { headerLines: 2 }), /task 1: \(no more lines\)/);
  t.equal(joined(parts, how, { ignore: ['\\d+:\\d+'] }).text, '# at 10:01\n1\n2\n');
  const unchecked = joined(parts, how, { checks: false });
  t.equal(unchecked.text, parts.join(''));
  t.match(unchecked.notes, [/the header differs in 1 part/]);
});
