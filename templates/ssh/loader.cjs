// The first thing that runs on the login node, as "node -e THIS DIR KEY". It makes sure that DIR
// holds the copy of hpcgen named KEY, asking for it if need be, and hands over to that.
// src/remote/frames.ts describes the messages.
const { createHash, randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { homedir } = require('node:os');
const { dirname, join, resolve } = require('node:path');
const { gunzipSync } = require('node:zlib');

/** Written last: a copy without it is never used. */
const SIZES = 'sizes.json';

function send(message) {
  const text = Buffer.from(JSON.stringify(message));
  const head = Buffer.from('\0hpcgen\0'.padEnd(16, '\0'));
  head.writeUInt32BE(text.length, 8);
  process.stdout.write(Buffer.concat([head, text]));
}

function expand(path) {
  const expanded = path
    .replace(/^~(?:\/|$)/, './')
    .replace(/\$(?:([A-Za-z_]\w*)|\{(\w+)\})/g, (_, bare, braced) => {
      if (!process.env[bare ?? braced]) throw new Error(`$${bare ?? braced} is not set there`);
      return process.env[bare ?? braced];
    });
  return resolve(homedir(), expanded);
}

/** Sites purge scratch file by file, so a copy that was whole may not be any more. */
function isWhole(copy) {
  try {
    return Object.entries(JSON.parse(fs.readFileSync(join(copy, SIZES), 'utf8'))).every(
      ([name, size]) => fs.statSync(join(copy, name)).size === size,
    );
  } catch {
    return false;
  }
}

/** Reads a length, and then so many bytes. */
function receive() {
  return new Promise(done => {
    let bytes = Buffer.alloc(0);
    process.stdin.on('data', function gather(chunk) {
      bytes = Buffer.concat([bytes, chunk]);
      if (bytes.length < 4 || bytes.length < 4 + bytes.readUInt32BE(0)) return;
      process.stdin.off('data', gather).pause();
      done(bytes.subarray(4));
    });
  });
}

/** Two logins may do this at once, and running jobs may be reading the file. */
function writeWhole(path, content) {
  const temporary = `${path}.${randomBytes(4).toString('hex')}.hpcgen-partial`;
  fs.mkdirSync(dirname(path), { recursive: true });
  try {
    fs.writeFileSync(temporary, content, { mode: content.startsWith('#!') ? 0o777 : 0o666 });
    fs.renameSync(temporary, path);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

async function install(copy, key) {
  send({ kind: 'copy wanted' });
  const text = gunzipSync(await receive());
  if (!createHash('sha256').update(text).digest('hex').startsWith(key)) {
    throw new Error('the copy of hpcgen arrived damaged');
  }
  const files = Object.entries(JSON.parse(text));
  for (const [name, content] of files) writeWhole(join(copy, name), content);
  writeWhole(
    join(copy, SIZES),
    JSON.stringify(
      Object.fromEntries(files.map(([name, content]) => [name, Buffer.byteLength(content)])),
    ),
  );
}

async function load([dir, key]) {
  process.title = 'hpcgen (ssh)';
  let copy;
  try {
    fs.mkdirSync(expand(dir), { recursive: true });
    process.chdir(expand(dir));
    copy = resolve('.hpcgen-copies', key);
    if (!isWhole(copy)) await install(copy, key);
  } catch (error) {
    return send({ kind: 'unusable', cause: error.message });
  }
  await require(join(copy, 'bundle/main.cjs')).serve();
}

load(process.argv.slice(1));
