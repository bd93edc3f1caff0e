import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { viewOf } from '../../../../dist/formats/copy-bytes.js';
import { writeKey } from '../../../../dist/workloads/reads/input/read-names.js';
import { property } from '../../../support/property.js';

const letters = fc.constantFrom(...'aaaa!~/._19 \t\n\x01\x7f\x80\xa1\xff');

await property(
  t,
  "a key is a name's printable ASCII, without a mate's ending",
  [fc.array(letters, { maxLength: 20, size: 'max' })],
  letters => {
    const title = letters.join('');
    const key = Buffer.alloc(40);
    const end = writeKey(viewOf(Buffer.from(`@${title}`, 'latin1')), 1, viewOf(key), 3);
    const printable = title.split(/[ \t\n]/)[0].replace(/[^!-~]/g, '');
    assert.equal(key.toString('latin1', 3, end), printable.replace(/([/._]\d)+$/, ''));
  },
  1000,
);
