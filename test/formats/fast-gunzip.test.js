import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text as wholeText } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import t from 'tap';
import { fastGunzip } from '../../dist/formats/fast-gunzip.js';
import { tool, words, workFolder } from '../support/command.js';

const folder = workFolder(t);
const text = Array.from({ length: 50_000 }, (_, line) => `${line}\n`).join('');
const member = gzipSync(text);

function inflated(...parts) {
  const path = join(folder, 'r.gz');
  writeFileSync(path, Buffer.concat(parts));
  return wholeText(fastGunzip(path, 'r.gz'));
}

await tool(words('igzip --version'));
for (const [name, path] of Object.entries({ igzip: process.env.PATH, zlib: folder })) {
  await t.test(name, async t => {
    process.env.PATH = path;
    t.equal(await inflated(member, gzipSync(''), member), text + text);
    t.equal(await inflated(member, Buffer.alloc(512)), text, 'zeros at the end are padding');
    await t.rejects(inflated(member.subarray(0, -100)), /r\.gz: .*truncated/);
    await t.rejects(inflated(member, Buffer.alloc(512), member), /r\.gz: .*damaged/);
  });
}
