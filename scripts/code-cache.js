// Writes bundle/main.cache, which is the command as V8 compiles it. That saves about a quarter of a
// short task. Only the version of Node.js that writes it will use it.
//
//   node scripts/code-cache.js FOLDER    # the folder that holds main.cjs
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const folder = process.argv[2];
const source = readFileSync(join(folder, 'main.cjs'), 'utf8');

// bin/hpcgen.js must wrap the source, and label the cache, in the same way.
const wrapped = `(function (module, require, __filename) {${source}\n})`;
const label = `${process.version} ${process.arch} ${source.slice(-65)}`;

// V8 otherwise compiles a function at its first call.
setFlagsFromString('--no-lazy');
const script = new Script(wrapped, { filename: 'bundle/main.cjs' });
setFlagsFromString('--lazy');
const cache = Buffer.concat([Buffer.from(label), script.createCachedData()]);
writeFileSync(join(folder, 'main.cache'), cache);
