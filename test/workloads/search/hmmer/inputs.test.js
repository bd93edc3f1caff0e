import { deepEqual, throws } from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { fastaRecords } from '../../../../dist/workloads/search/hmmer/inputs/fasta-records.js';
import { DamagedModel } from '../../../../dist/workloads/search/hmmer/inputs/input-record.js';
import {
  estimateSizes,
  roughRecords,
  titleOffsets,
} from '../../../../dist/workloads/search/hmmer/inputs/large-fasta.js';
import { textModels } from '../../../../dist/workloads/search/hmmer/inputs/text-models.js';
import { assertWithin } from '../../../support/assertions.js';
import { workFolder } from '../../../support/command.js';
import { property } from '../../../support/property.js';

const path = join(workFolder(t), 'input');

/** Writes the texts one after another, and returns the place of each. */
function writeRecords(texts) {
  writeFileSync(path, texts.join(''), 'latin1');
  let end = 0;
  return texts.map(({ length }) => {
    end += length;
    return { offset: end - length, end };
  });
}

const sequence = fc.record({
  title: fc.stringMatching(/^[a> \té]{0,8}$/),
  lines: fc.array(fc.stringMatching(/^[ACd*]{0,9}$/), { maxLength: 3 }),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
});
const sequenceText = ({ title, lines, lineEnd }) => `>${title}${lineEnd}${lines.join(lineEnd)}`;

await property(
  t,
  'both readers of FASTA find every record, with a buffer of any size',
  [fc.array(sequence, { minLength: 1 }), fc.integer({ min: 1, max: 40 })],
  (sequences, bufferBytes) => {
    const places = writeRecords(sequences.map(sequenceText));
    const records = [...fastaRecords(path, 0, bufferBytes)];
    const placeOf = ({ offset, end }) => ({ offset, end });
    deepEqual(records.map(placeOf), places);
    deepEqual(
      records.map(({ letters }) => letters),
      sequences.map(({ lines }) => lines.join('').length),
    );
    deepEqual(
      [...titleOffsets(path, bufferBytes)],
      places.map(({ offset }) => offset),
    );
    deepEqual([...roughRecords(path)].map(placeOf), places);
  },
  100,
);

await t.test('samples estimate the sizes of a file', async t => {
  const record = `>name and description\n${`${'ACDEFGHIKL'.repeat(6)}\n`.repeat(5)}`;
  writeFileSync(path, record.repeat(20_000));
  const { records, letters } = estimateSizes(path);
  assertWithin(t, records, [19_800, 20_200]);
  assertWithin(t, letters, [5.94e6, 6.06e6]);
});

const model = fc.record({
  name: fc.stringMatching(/^[a-c/#]{1,6}$/),
  letters: fc.integer({ min: 1, max: 5 }),
  lineEnd: fc.constantFrom('\n', '\r\n'),
  after: fc.constantFrom([], [''], ['# a comment']),
});
function modelText({ name, letters, lineEnd, after }) {
  const states = Array(letters).fill('      1   2.68618  4.42225');
  const lines = ['HMMER3/f [3.3]', `NAME  ${name}`, `LENG  ${letters}`, ...states, '//', ...after];
  return lines.map(line => line + lineEnd).join('');
}
const models = fc.array(model, { minLength: 1 });

await property(
  t,
  'every model is found, with its name and length',
  [models],
  given => {
    const places = writeRecords(given.map(modelText));
    const expected = given.map(({ name, letters }, at) => ({
      ...places[at],
      name,
      letters,
      kinds: 0,
    }));
    deepEqual([...textModels(path, 0)], expected);
  },
  100,
);

await property(
  t,
  'a file that ends within a model is refused',
  [models, fc.nat()],
  (given, cut) => {
    const texts = given.map(modelText);
    const last = texts.pop();
    const closing = last.lastIndexOf('\n//');
    writeRecords([...texts, last.slice(0, 1 + (cut % closing))]);
    throws(() => [...textModels(path, 0)], DamagedModel);
  },
  100,
);
