import { InputError } from '../../errors.js';
import { excerpt } from '../../printable.js';
import {
  type Destination,
  isPort,
  parseDestination,
  type SshSettings,
} from '../../profile/ssh-schema.js';
import { isFile } from './config-file.js';
import { HostOptions } from './host-options.js';
import { expandCommand, expandPath, type Names, withHome } from './tokens.js';

const DEFAULT_KEY_FILES = ['~/.ssh/id_ed25519', '~/.ssh/id_ecdsa', '~/.ssh/id_rsa'];
const DEFAULT_USER_KNOWN_HOSTS = ['~/.ssh/known_hosts', '~/.ssh/known_hosts2'];
const DEFAULT_SYSTEM_KNOWN_HOSTS = ['/etc/ssh/ssh_known_hosts', '/etc/ssh/ssh_known_hosts2'];
const DEFAULT_TIMEOUT_SECONDS = 30;
const MAX_HOPS = 8;
const SYSTEM_KEYWORDS = [
  'certificatefile',
  'controlpath',
  'pkcs11provider',
  'securitykeyprovider',
  'knownhostscommand',
];
const KERBEROS_KEYWORDS = ['gssapiauthentication', 'gssapikeyexchange'];

/** One machine to log in to. */
export interface Hop extends Names {
  keyFiles: string[];
  /** Whether the agent's keys count only if they are among `keyFiles`. */
  keyFilesOnly: boolean;
  agent?: string;
  hostKeyAlias?: string;
  /** A new key goes into the first of the user's. */
  knownHosts: { user: string[]; system: string[] };
  hashKnownHosts: boolean;
  refusesUnknown: boolean;
  mayAsk: boolean;
  timeoutSeconds: number;
  proxyCommand?: string;
  /** Whether its config asks for what ssh2 cannot do. */
  asksForMore: boolean;
}

function agentOf(options: HostOptions): string | undefined {
  const value = options.value('identityagent') ?? 'SSH_AUTH_SOCK';
  if (value === 'none') return undefined;
  const namesVariable = /^(SSH_AUTH_SOCK|\$\w+)$/.test(value);
  return namesVariable ? process.env[value.replace('$', '')] : expandPath(value, options.names);
}

function expandPaths(words: string[], names: Names): string[] {
  return words.filter(word => word !== 'none').map(word => expandPath(word, names));
}

function keyFilesOf(options: HostOptions, profileKey: string | undefined): string[] {
  const configured = expandPaths([...options.identityFiles], options.names);
  if (profileKey) return [profileKey, ...configured];
  return options.identityFiles.size > 0 ? configured : DEFAULT_KEY_FILES.map(withHome);
}

function knownHostsOf(options: HostOptions, profileFile: string | undefined): Hop['knownHosts'] {
  const user = options.line('userknownhostsfile')?.words ?? DEFAULT_USER_KNOWN_HOSTS;
  const system = options.line('globalknownhostsfile')?.words ?? DEFAULT_SYSTEM_KNOWN_HOSTS;
  return {
    user: profileFile ? [profileFile] : expandPaths(user, options.names),
    system: expandPaths(system, options.names),
  };
}

function asksForMore(options: HostOptions): boolean {
  const isGiven = (keyword: string): boolean => (options.value(keyword) ?? 'none') !== 'none';
  // Debian and Red Hat turn Kerberos on for every host, which says nothing about this one.
  const isOnByUser = (keyword: string): boolean =>
    options.isOn(keyword) && !options.line(keyword)!.place.startsWith('/etc/');
  return SYSTEM_KEYWORDS.some(isGiven) || KERBEROS_KEYWORDS.some(isOnByUser);
}

function hopOf(options: HostOptions, settings: SshSettings): Hop {
  const { names } = options;
  if (!isPort(names.port)) {
    const place = options.line('port')?.place;
    throw new InputError(`${place}: expected a port from 1 to 65535, got "${excerpt(names.port)}"`);
  }
  return {
    ...names,
    keyFiles: keyFilesOf(options, settings.key),
    keyFilesOnly: options.isOn('identitiesonly'),
    agent: agentOf(options),
    hostKeyAlias: options.value('hostkeyalias')?.toLowerCase(),
    knownHosts: knownHostsOf(options, settings.knownHosts),
    hashKnownHosts: options.isOn('hashknownhosts'),
    refusesUnknown: options.isOn('stricthostkeychecking'),
    mayAsk: !options.isOn('batchmode'),
    timeoutSeconds: Number(options.value('connecttimeout')) || DEFAULT_TIMEOUT_SECONDS,
    asksForMore: asksForMore(options),
  };
}

function parseJumps(list: string, place: string): Destination[] {
  return list.split(/\s*,\s*/).map(text => {
    const destination = parseDestination(text);
    if (!destination) throw new InputError(`${place}: expected [user@]host[:port], got "${text}"`);
    return destination;
  });
}

/**
 * The hops that end at the last of `chain`. Only the first of a chain is reached through the proxy
 * that its own config names, and not even that one if `direct` is set.
 */
function hopsThrough(
  chain: Destination[],
  settings: SshSettings,
  depth: number,
  direct = false,
): Hop[] {
  const options = new HostOptions(chain.at(-1)!, settings.config);
  const hop = hopOf(options, settings);
  const proxy = options.line('proxy');
  if (chain.length > 1) return [...hopsThrough(chain.slice(0, -1), settings, depth + 1), hop];
  if (direct || !proxy || proxy.words[0] === 'none') return [hop];
  if (proxy.keyword === 'proxycommand') {
    return [{ ...hop, proxyCommand: expandCommand(proxy.words[0]!, hop) }];
  }
  if (depth >= MAX_HOPS) {
    throw new InputError(
      `${proxy.place}: this ProxyJump applies to the jump host too; ` +
        'give that host "ProxyJump none" above it',
    );
  }
  const jumps = parseJumps(expandPath(proxy.words[0]!, hop), proxy.place);
  return [...hopsThrough(jumps, settings, depth + 1), hop];
}

/** The machines to log in to, in order. The profile's keys win over ssh config. */
export function routeTo(settings: SshSettings): Hop[] {
  const { host, user, port, jump, key } = settings;
  if (key && !isFile(key)) {
    throw new InputError(`${key}: no such key file; correct ssh.key in the profile`);
  }
  const named = parseDestination(host)!;
  const destination = { host: named.host, user: user ?? named.user, port: port ?? named.port };
  const direct = jump === 'none';
  const jumps = jump && !direct ? parseJumps(jump, 'ssh.jump') : [];
  return hopsThrough([...jumps, destination], settings, 0, direct);
}
