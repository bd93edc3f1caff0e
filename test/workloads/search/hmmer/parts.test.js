import { equal, match, throws } from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { ByteWriter } from '../../../../dist/formats/byte-writer.js';
import {
  blocksBetween,
  PartJoiner,
  readPart,
} from '../../../../dist/workloads/search/hmmer/parts.js';
import { workFolder } from '../../../support/command.js';
import { property } from '../../../support/property.js';

const folder = workFolder(t);
const partPath = join(folder, 'part');
const joinedPath = join(folder, 'joined');

/** What comes before and after the results, in each output that has both. */
const FRAMES = {
  '-o': ['# hmmsearch :: search\n# HMMER 3.4 (Aug 2023)\n# - - - -\n\n', '[ok]\n'],
  '--tblout': [
    '#      --- full sequence ----\n# target name  accession\n#-----\n',
    '#\n# Program:         hmmsearch\n# [ok]\n',
  ],
};
const option = fc.constantFrom(...Object.keys(FRAMES));
const line = fc.stringMatching(/^[#/a é]{0,12}$/).map(text => `${text}\n`);
const body = fc.array(line).map(lines => lines.join(''));
const framed = (name, text) => FRAMES[name].join(text);

await property(
  t,
  'parts join under one head and one tail, by lines or by blocks',
  [
    option,
    fc.array(body, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(undefined, blocksBetween),
  ],
  (name, bodies, readBody) => {
    ByteWriter.to(joinedPath, output => {
      const joiner = new PartJoiner(output);
      for (const text of bodies) {
        writeFileSync(partPath, framed(name, text), 'latin1');
        joiner.add(readPart(partPath, name, readBody));
      }
      joiner.finish();
    });
    equal(readFileSync(joinedPath, 'latin1'), framed(name, bodies.join('')));
  },
  100,
);

await property(
  t,
  'blocks of any size hold whole lines',
  [line, body, fc.integer({ min: 1, max: 30 })],
  (outside, text, blockBytes) => {
    writeFileSync(partPath, outside + text + outside, 'latin1');
    const start = outside.length;
    const blocks = [...blocksBetween(partPath, start, start + text.length, blockBytes)];
    equal(blocks.join(''), text);
    for (const block of blocks) match(block, /(^|\n)$/);
  },
  100,
);

await property(
  t,
  'a part that is cut short is refused',
  [option, body, fc.nat()],
  (name, text, cut) => {
    const whole = framed(name, text);
    writeFileSync(partPath, whole.slice(0, cut % whole.length), 'latin1');
    throws(() => readPart(partPath, name), /HMMER's output is incomplete/);
  },
  100,
);
