// The keys that may prove who the user is. An unlocked key stays in this process's memory, for
// reconnecting, and goes nowhere else.
import { promisify } from 'node:util';
import type { BaseAgent, ParsedKey, SigningRequestOptions } from 'ssh2';
import { causeOf } from '../../errors.js';
import { readStart } from '../../small-file.js';
import { isFile } from './config-file.js';
import { ssh2 } from './library.js';
import type { Hop } from './route.js';
import type { Ask } from './terminal.js';

const MAX_KEY_BYTES = 2 ** 20;
const MAX_PASSPHRASE_TRIES = 3;

export interface Identity {
  name: string;
  /** Throws the reason why the key cannot be used. */
  publicKey: () => Promise<ParsedKey>;
  sign: (data: Buffer, options: SigningRequestOptions) => Promise<Buffer>;
}

interface AgentIdentity extends Identity {
  key: ParsedKey;
}

function parseKeyFile(path: string, passphrase?: string): ParsedKey | Error {
  try {
    return ssh2().utils.parseKey(readStart(path, MAX_KEY_BYTES), passphrase);
  } catch (error) {
    return new Error(causeOf(error));
  }
}

function isLocked(key: ParsedKey | Error): boolean {
  return key instanceof Error && /passphrase/i.test(key.message);
}

/** The key itself if it needs no passphrase, or else its public half from the .pub file. */
function keyWithoutPassphrase(path: string): ParsedKey | undefined {
  const keys = [parseKeyFile(path), parseKeyFile(`${path}.pub`)];
  return keys.find((key): key is ParsedKey => !(key instanceof Error));
}

async function unlock(path: string, ask: Ask | undefined): Promise<ParsedKey> {
  let key = parseKeyFile(path);
  if (isLocked(key)) {
    if (!ask) {
      throw new Error(
        'it needs a passphrase, and there is no terminal to ask on; load it with ssh-add',
      );
    }
    for (let tries = 0; tries < MAX_PASSPHRASE_TRIES && key instanceof Error; tries++) {
      const passphrase = await ask(`Passphrase for ${path}: `, 'hidden');
      if (!passphrase) break;
      key = parseKeyFile(path, passphrase);
    }
    if (key instanceof Error) throw new Error('the passphrase was wrong');
  }
  if (key instanceof Error) {
    throw new Error(`hpcgen cannot read it as a private key: ${key.message}`);
  }
  if (!key.isPrivateKey()) throw new Error('it is a public key; name the file without .pub');
  return key;
}

function identityInAgent(agent: BaseAgent, key: ParsedKey): AgentIdentity {
  function sign(data: Buffer, options: SigningRequestOptions): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      agent.sign(key, data, options, (error, signature) => {
        if (signature) resolve(signature);
        else reject(error ?? new Error('the agent refused'));
      });
    });
  }
  const name = `the agent's key "${key.comment}"`;
  return { key, name, publicKey: () => Promise.resolve(key), sign };
}

async function agentIdentities(socket: string | undefined): Promise<AgentIdentity[]> {
  if (!socket) return [];
  const { OpenSSHAgent } = ssh2();
  const agent = new OpenSSHAgent(socket);
  const listKeys = promisify(agent.getIdentities.bind(agent));
  // An agent that has gone leaves its variable behind.
  const keys = (await listKeys().catch(() => [])) as ParsedKey[];
  return keys.map(key => identityInAgent(agent, key));
}

export class Keyring {
  readonly #unlocked = new Map<string, ParsedKey>();

  /** In the order to offer them: a server allows only a few, and a passphrase comes last. */
  async identitiesFor(
    { keyFiles, keyFilesOnly, agent }: Hop,
    ask: Ask | undefined,
  ): Promise<Identity[]> {
    const agentKeys = await agentIdentities(agent);
    const ready: Identity[] = [];
    const locked: Identity[] = [];
    for (const path of new Set(keyFiles.filter(isFile))) {
      const readable = keyWithoutPassphrase(path);
      const inAgent = agentKeys.find(({ key }) =>
        readable?.getPublicSSH().equals(key.getPublicSSH()),
      );
      if (inAgent) ready.push(inAgent);
      else if (readable?.isPrivateKey()) ready.push(this.#fromFile(path, readable, ask));
      else locked.push(this.#fromFile(path, readable, ask));
    }
    if (!keyFilesOnly) ready.push(...agentKeys);
    return [...new Set([...ready, ...locked])];
  }

  #fromFile(path: string, publicKey: ParsedKey | undefined, ask: Ask | undefined): Identity {
    const privateKey = async (): Promise<ParsedKey> => {
      const key = this.#unlocked.get(path) ?? (await unlock(path, ask));
      this.#unlocked.set(path, key);
      return key;
    };
    return {
      name: path,
      publicKey: async () => publicKey ?? privateKey(),
      async sign(data, { hash }) {
        const key = await privateKey();
        return key.sign(data, hash);
      },
    };
  }
}
