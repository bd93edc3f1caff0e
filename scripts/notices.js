// The licences and notices of third-party code, which must ship with every copy of it.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const TERMS_NAME = /^(licen[cs]e|copying|notice)/i;
const RULE = '='.repeat(80);

/** A file itself, or all the files under a folder. */
export function filesAt(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path).sort();
  return names.flatMap(name => filesAt(join(path, name)));
}

/** One package's part of a file of notices. `facts` are lines, and `files` hold its terms. */
export function notice(facts, files) {
  const texts = files.map(file => readFileSync(file, 'utf8').trim());
  return [[RULE, ...facts, RULE].join('\n'), ...texts].join('\n\n') + '\n';
}

function noticeOfPackage(folder) {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const { name, version, license, author } = manifest;
  const names = readdirSync(folder).filter(entry => TERMS_NAME.test(entry));
  const files = names.sort().flatMap(entry => filesAt(join(folder, entry)));
  if (files.length > 0) return notice([`${name} ${version}`], files);
  if (!license) throw new Error(`${folder}: states no licence, so it cannot be bundled`);
  const facts = [
    `${name} ${version}`,
    `Licence: ${license}. Author: ${author?.name ?? author ?? 'not stated'}.`,
    'The package holds no licence file.',
  ];
  return notice(facts, []);
}

/** The notices of the npm packages that these source files belong to. */
export function noticesFor(sources) {
  const folders = new Set(sources.flatMap(path => PACKAGE_FOLDER.exec(path) ?? []));
  const opening = "hpcgen's bundle holds code of these packages, each under its own terms.\n";
  return [opening, ...[...folders].sort().map(noticeOfPackage)].join('\n');
}
