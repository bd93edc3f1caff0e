import { gzipSync } from 'node:zlib';
import t from 'tap';
import { decompress } from '../../dist/formats/decompress.js';
import { tool } from '../support/command.js';
import { fasta, geneFamilies } from '../support/sequences.js';
import { fingerprint, gathered, inChunks } from '../formats/chunked.js';

const text = Buffer.from(fasta(geneFamilies({ families: 30 }).nucleotide.subjects));

async function inflate(bytes, sizes) {
  const { chunks } = await decompress(inChunks(bytes, sizes), 'in.z');
  return fingerprint(await gathered(chunks));
}

async function compress(program) {
  const { stdout } = await tool([program, '-c'], { input: text, encoding: 'buffer' });
  return Buffer.from(stdout);
}

const damaged = { name: 'InputError', message: /^in\.z: the \w+ data is truncated or damaged/ };

for (const program of ['gzip', 'bgzip', 'bzip2', 'xz', 'zstd']) {
  t.test(program, async t => {
    const bytes = await compress(program);
    t.same(await inflate(bytes, [3, 1000]), fingerprint(text), 'reads it');
    t.same(
      await inflate(Buffer.concat([bytes, bytes])),
      fingerprint(Buffer.concat([text, text])),
      'reads concatenated files',
    );
    for (const length of [17, bytes.length >> 1, bytes.length - 1]) {
      await t.rejects(
        inflate(bytes.subarray(0, length)),
        damaged,
        `refuses the first ${length} bytes`,
      );
    }
    const flipped = Buffer.from(bytes);
    flipped[bytes.length >> 1] ^= 0x55;
    await t.rejects(inflate(flipped), damaged, 'refuses a changed byte');
    await t.rejects(
      inflate(Buffer.concat([bytes, text])),
      damaged,
      'refuses plain text after the archive, which would be lost',
    );
  });
}

t.test('bgzip cut between two blocks', async t => {
  const bytes = await compress('bgzip');
  await t.rejects(inflate(bytes.subarray(0, bytes.readUInt16LE(16) + 1)), {
    message: /end marker is missing/,
  });
});

t.test('ordinary gzip may follow bgzip', async t => {
  const both = Buffer.concat([await compress('bgzip'), gzipSync(text)]);
  for (const sizes of [[2 ** 20], [33]]) {
    t.same(await inflate(both, sizes), fingerprint(Buffer.from(`${text}${text}`)));
  }
});

t.test('zeros that pad a gzip file are harmless, but not what follows them', async t => {
  const padded = Buffer.concat([gzipSync(text), Buffer.alloc(512)]);
  for (const sizes of [[2 ** 20], [100]]) {
    t.same(await inflate(padded, sizes), fingerprint(text));
    await t.rejects(inflate(Buffer.concat([padded, gzipSync(text)]), sizes), damaged);
  }
});

t.test('a missing decompressor is named', async t => {
  const bytes = await compress('xz');
  const { PATH } = process.env;
  t.teardown(() => (process.env.PATH = PATH));
  process.env.PATH = t.testdir();
  await t.rejects(inflate(bytes), { name: 'InputError', message: /xz, which is not on PATH/ });
});

t.test('zip', t =>
  t.rejects(inflate(Buffer.from('PK\x03\x04 and so on')), {
    name: 'InputError',
    message: /zip archive/,
  }),
);
