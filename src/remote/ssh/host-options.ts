import { spawnSync } from 'node:child_process';
import { InputError } from '../../errors.js';
import type { Destination } from '../../profile/ssh-schema.js';
import { type ConfigLine, includedFiles, isFile, readConfigLines } from './config-file.js';
import { matchesList } from './patterns.js';
import { expandCommand, localUser, type Names, withHome } from './tokens.js';

const MAX_INCLUDE_DEPTH = 16;

interface ConfigFile {
  path: string;
  /** The folder in which a relative Include is looked up. */
  includeBase: string;
}

/** `config` replaces both the user's file and the system's. */
function configFiles(config: string | undefined): ConfigFile[] {
  const userFolder = withHome('~/.ssh');
  if (config !== undefined) return [{ path: config, includeBase: userFolder }];
  const defaults = [
    { path: `${userFolder}/config`, includeBase: userFolder },
    { path: '/etc/ssh/ssh_config', includeBase: '/etc/ssh' },
  ];
  return defaults.filter(({ path }) => isFile(path));
}

/** What ssh config says about one host. The first value of a keyword counts, as for ssh. */
export class HostOptions {
  readonly identityFiles = new Set<string>();
  readonly #lines = new Map<string, ConfigLine>();
  /** As in ssh, "Match final" has the files read a second time. */
  #pass: 'first' | 'final wanted' | 'final' = 'first';

  constructor(
    private readonly destination: Destination,
    config: string | undefined,
  ) {
    const files = configFiles(config);
    for (const file of files) this.#read(file, 0);
    if (this.#pass === 'first') return;
    this.#pass = 'final';
    for (const file of files) this.#read(file, 0);
  }

  line(keyword: string): ConfigLine | undefined {
    return this.#lines.get(keyword);
  }

  value(keyword: string): string | undefined {
    return this.line(keyword)?.words[0];
  }

  isOn(keyword: string): boolean {
    return /^(yes|true)$/i.test(this.value(keyword) ?? '');
  }

  get names(): Names {
    const { host: alias, user, port } = this.destination;
    const hostName = this.value('hostname') ?? '%h';
    const host = hostName.replace(/%[h%]/g, token => (token === '%h' ? alias : '%')).toLowerCase();
    return {
      alias,
      host,
      port: port ?? this.value('port') ?? '22',
      user: user ?? this.value('user') ?? localUser(),
    };
  }

  #read({ path, includeBase }: ConfigFile, depth: number): void {
    let applies = true;
    for (const line of readConfigLines(path)) {
      const { keyword, words } = line;
      if (keyword === 'host') {
        const host = this.#pass === 'final' ? this.names.host : this.destination.host;
        applies = matchesList(words, host);
      } else if (keyword === 'match') {
        applies = this.#matchesAll(words);
      } else if (applies && keyword === 'include') {
        this.#include(line, includeBase, depth);
      } else if (applies) {
        this.#store(line);
      }
    }
  }

  #include({ words, place }: ConfigLine, includeBase: string, depth: number): void {
    if (depth === MAX_INCLUDE_DEPTH) {
      throw new InputError(`${place}: this Include is recursive; remove it`);
    }
    const paths = words.flatMap(pattern => includedFiles(pattern, includeBase));
    for (const path of paths) this.#read({ path, includeBase }, depth + 1);
  }

  #store(line: ConfigLine): void {
    // Of ProxyJump and ProxyCommand, the first excludes the other.
    const slot = line.keyword.startsWith('proxy') ? 'proxy' : line.keyword;
    if (slot === 'identityfile') this.identityFiles.add(line.words[0]!);
    else if (!this.#lines.has(slot)) this.#lines.set(slot, line);
  }

  /** Whether every criterion of a Match line holds. */
  #matchesAll(words: string[]): boolean {
    if (this.#pass === 'first' && words.some(word => /^!?final$/i.test(word))) {
      this.#pass = 'final wanted';
    }
    const remaining = [...words];
    while (remaining[0]) {
      const word = remaining.shift()!.toLowerCase();
      const negated = word.startsWith('!');
      const criterion = negated ? word.slice(1) : word;
      if (this.#holds(criterion, remaining) === negated) return false;
    }
    return true;
  }

  /** Takes the criterion's value, if it has one, from `words`. */
  #holds(criterion: string, words: string[]): boolean {
    if (criterion === 'all') return true;
    if (criterion === 'final' || criterion === 'canonical') return this.#pass === 'final';
    const value = words.shift() ?? '';
    const { names } = this;
    if (criterion === 'exec') {
      const command = expandCommand(value, names);
      return spawnSync('/bin/sh', ['-c', command], { stdio: 'ignore' }).status === 0;
    }
    switch (criterion) {
      case 'host':
        return matchesList(value.toLowerCase().split(','), names.host);
      case 'originalhost':
        return matchesList(value.toLowerCase().split(','), names.alias.toLowerCase());
      case 'user':
        return matchesList(value.split(','), names.user);
      case 'localuser':
        return matchesList(value.split(','), localUser());
      default:
        return false;
    }
  }
}
