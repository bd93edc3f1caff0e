#!/usr/bin/env node
// Any Node.js must be able to read this file, so it is CommonJS and uses no newer syntax.
'use strict';

// "require" would make three calls to the file system for this.
var manifest = require('fs').readFileSync(__dirname + '/../package.json', 'utf8');
var needed = JSON.parse(manifest).engines.node.replace('>=', '');

function rankOf(version) {
  var parts = version.split('.');
  return Number(parts[0]) * 1000 + Number(parts[1]);
}

if (rankOf(process.versions.node) < rankOf(needed)) {
  var found = process.execPath + ' is version ' + process.versions.node;
  console.error('hpcgen: Node.js ' + needed + ' or later is needed, but ' + found + '.');
  console.error('Put a newer one first on PATH, for example with "module load nodejs".');
  console.error("Or install hpcgen's archive for Linux, which has its own Node.js.");
  process.exitCode = 2;
} else {
  var command = require('../bundle/main.cjs');
  // Node.js exits with 0 if it runs out of work while a promise still waits.
  process.exitCode = 1;
  command.main(process.argv.slice(2)).then(function (status) {
    process.exitCode = status;
  });
}
