import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { schedulerNames } from '../../dist/launch/registry.js';
import { parseProfile, readProfile } from '../../dist/profile/read-profile.js';
import { workFolder } from '../support/command.js';
import { property } from '../support/property.js';

const folder = workFolder(t);
const TEXT = `# Our cluster, café included
scheduler: Slurm
nodes: 1,024
memoryPerNode: "128 GiB"
account: 0042
queue:
maxWalltime: 24:00:00
setup: module load blast
storage:
  bandwidth: 10Gb/s
`;
const PROFILE = {
  scheduler: 'slurm',
  nodes: 1024,
  memoryPerNode: 2 ** 37,
  account: '0042',
  maxWalltime: 86_400,
  setup: ['module load blast'],
  storage: { bandwidth: 1.25e9 },
};

function faultsIn(text) {
  try {
    parseProfile(text, 'c.yaml', schedulerNames());
    return [];
  } catch (error) {
    assert.equal(error.name, 'InputError', error.stack);
    return error.message.split('\n');
  }
}

t.test('however it was saved', async t => {
  const crlf = TEXT.replaceAll('\n', '\r\n');
  const saved = {
    plain: TEXT,
    'BOM and CRLF': `\ufeff${crlf}`,
    CR: TEXT.replaceAll('\n', '\r'),
    'UTF-16': Buffer.from(`\ufeff${crlf}`, 'utf16le'),
    'UTF-16BE without a mark': Buffer.from(TEXT, 'utf16le').swap16(),
    'Latin-1 in a comment': Buffer.from(TEXT, 'latin1'),
    'no-break spaces': TEXT.replaceAll(' ', '\u00a0'),
    'DOS end of file': `${crlf}\x1a`,
  };
  for (const [name, content] of Object.entries(saved)) {
    writeFileSync(join(folder, 'c.yaml'), content);
    t.strictSame(await readProfile(join(folder, 'c.yaml')), PROFILE, name);
  }
});

t.test('an unknown key suggests the nearest', async t => {
  const meant = {
    nodse: 'nodes',
    cores: 'coresPerNode',
    CORES_PER_NODE: 'coresPerNode',
    memory: 'memoryPerNode',
    walltime: 'maxWalltime',
    partition: 'queue',
    scratch: 'storage.scratch',
  };
  for (const [key, known] of Object.entries(meant)) {
    t.same(faultsIn(`scheduler: slurm\n${key}: 1\n`), [
      `c.yaml:2: unknown key "${key}"; did you mean "${known}"?`,
    ]);
  }
  t.same(faultsIn('scheduler: slurm\nstorage:\n  bandwith: 1\n'), [
    'c.yaml:3: unknown key "storage.bandwith"; did you mean "bandwidth"?',
  ]);
});

t.test('a key that resembles none gets no suggestion', async t => {
  t.same(faultsIn('scheduler: slurm\ncolour: red\n'), [
    'c.yaml:2: unknown key "colour"; docs/cluster-profile.md lists the keys',
  ]);
});

t.test('of many faults, ten are listed and the rest counted', async t => {
  const keys = Array.from({ length: 50 }, (_, at) => `key${at}: 1\n`);
  const faults = faultsIn(`scheduler: slurm\n${keys.join('')}`);
  t.equal(faults.length, 11);
  t.equal(faults.at(-1), 'c.yaml: and 40 more problems');
});

t.test('a quoted key or value is short and printable', async t => {
  const noise = 'x\x1b[31m\x07'.repeat(100);
  for (const line of [`nodes: ${noise}`, `${noise}: 1`]) {
    const [fault] = faultsIn(`scheduler: slurm\n${line}\n`);
    t.match(fault, /^c\.yaml:2: \P{Cc}{1,150}$/u);
  }
});

t.test('tabs that break the YAML get one message', async t => {
  const indented = 'this line is indented with a tab, which YAML does not allow; use spaces';
  const expected = {
    'scheduler: slurm\n\tnodes: 2\n': `c.yaml:2: ${indented}`,
    'scheduler: slurm\nsetup:\n\t- ls\n\t- pwd\n': `c.yaml:3: ${indented} on lines 3, 4`,
    'scheduler: slurm\nsetup: |\n  ls\n  \tpwd\nstorage:\n\ttype: nfs\n': `c.yaml:6: ${indented}`,
    'scheduler: slurm\nnodes\t2\nqueue: a\n':
      'c.yaml:2: a tab separates the key from its value; write "key: value"',
  };
  for (const [text, fault] of Object.entries(expected)) t.same(faultsIn(text), [fault]);
  t.match(faultsIn('scheduler: slurm\nnodes: 2\t4\n'), [/:2: .*contains a tab/]);
});

t.test('tabs are accepted where YAML allows them', async t => {
  const text =
    'scheduler:\tslurm\t# ours\n\t\nsetup:\n  - |\n    if true; then\n    \tls\n    fi\n';
  const { scheduler, setup } = parseProfile(text, 'c.yaml');
  t.equal(scheduler, 'slurm');
  t.match(setup[0], 'then\n\tls\nfi');
});

t.test('every fault is listed with its line', async t => {
  const lines = [
    'scheduler: slrum',
    'nodes: 2',
    'memoryPerNode: 128',
    'nodes: 4',
    'maxWalltime: 30:00',
    'setup:',
    '  - ls',
    '  - echo a: b',
    'queue: “long”',
    'account: caf\ufffd',
    'acount: x',
  ];
  const expected = [
    /:1: scheduler: expected one of local, slurm, pbs, torque, got "slrum"/,
    /:3: memoryPerNode: .* got "128"/,
    /:4: .*twice/,
    /:5: maxWalltime/,
    /:8: setup\.1: .*quotes/,
    /:9: curly/,
    /:10: .*UTF-8/,
    /:11: unknown key/,
  ];
  const faults = faultsIn(lines.join('\n'));
  t.equal(faults.length, expected.length);
  t.match(faults, expected);
});

t.test('what is no profile', async t => {
  t.match(faultsIn(''), [/:1: scheduler: expected/]);
  t.match(faultsIn('- slurm\n'), [/:1: the profile: expected keys and values/]);
  t.match(faultsIn('scheduler: slurm\nstorage:\n\ttype: nfs\n'), [/:3: .*indented with a tab/]);
  t.match(faultsIn('scheduler: slurm\nqueue: *long\n'), [/:2: .*put the value in quotes/]);
  t.match(faultsIn('scheduler: slurm\n---\nnodes: 2\n'), [/:2: a second YAML document/]);
  await t.rejects(readProfile(join(folder, 'absent.yaml')), {
    name: 'InputError',
    message: /no such file/,
  });
  await t.rejects(readProfile(folder), { name: 'InputError', message: /a folder/ });
});

const slips = fc.array(
  fc.tuple(fc.nat(TEXT.length), fc.nat(3), fc.constantFrom('', ...':-*&!|[{}"\'#?%\t\n ')),
  { minLength: 1, maxLength: 4 },
);
property(
  t,
  'no slip of the hand gives anything but a profile or faults with their lines',
  [slips],
  all => {
    let text = TEXT;
    for (const [at, lost, added] of all) text = text.slice(0, at) + added + text.slice(at + lost);
    for (const fault of faultsIn(text)) assert.match(fault, /^c\.yaml:[1-9]\d*: \S/);
  },
  1000,
);
