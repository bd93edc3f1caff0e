#!/usr/bin/env node
// Any Node.js must be able to read this file, so it is CommonJS and uses no newer syntax.
'use strict';

var fs = require('fs');

// "require" would make three calls to the file system for this.
var manifest = fs.readFileSync(__dirname + '/../package.json', 'utf8');
var needed = JSON.parse(manifest).engines.node.replace('>=', '');

function rankOf(version) {
  var parts = version.split('.');
  return Number(parts[0]) * 1000 + Number(parts[1]);
}

/** What scripts/code-cache.js wrote, if that was for this source and this Node.js. */
function compiledCode(path, source) {
  // The source ends with its own hash.
  var label = process.version + ' ' + process.arch + ' ' + source.slice(-65);
  var cache;
  try {
    cache = fs.readFileSync(path);
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  }
  var isCurrent = cache.toString('latin1', 0, label.length) === label;
  return isCurrent ? cache.subarray(label.length) : undefined;
}

function loadCommand() {
  var stem = require('path').join(__dirname, '../bundle/main');
  var source = fs.readFileSync(stem + '.cjs', 'utf8');
  var wrapped = '(function (module, require, __filename) {' + source + '\n})';
  var options = { filename: stem + '.cjs', cachedData: compiledCode(stem + '.cache', source) };
  var loaded = { exports: {} };
  var load = new (require('vm').Script)(wrapped, options).runInThisContext();
  load(loaded, require('module').createRequire(options.filename), options.filename);
  return loaded.exports;
}

if (rankOf(process.versions.node) < rankOf(needed)) {
  var found = process.execPath + ' is version ' + process.versions.node;
  console.error('hpcgen: Node.js ' + needed + ' or later is needed, but ' + found + '.');
  console.error('Put a newer one first on PATH, for example with "module load nodejs".');
  console.error("Or install hpcgen's archive for Linux, which has its own Node.js.");
  process.exitCode = 2;
} else {
  var command = loadCommand();
  // Node.js exits with 0 if it runs out of work while a promise still waits.
  process.exitCode = 1;
  command.main(process.argv.slice(2)).then(function (status) {
    process.exitCode = status;
  });
}
