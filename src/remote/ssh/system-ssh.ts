// Logs in with the system's ssh, for Kerberos, certificates, hardware keys and shared connections.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { homedir, userInfo } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../errors.js';
import { parseDestination, type SshSettings } from '../../profile/ssh-schema.js';
import { indented } from '../../words.js';
import { isFile } from './config-file.js';
import { ConnectionLost } from './log-in.js';
import { withoutControlCodes } from './terminal.js';
import { withHome } from './tokens.js';
import { type Connection, LOGIN_COMMAND, type Transport } from './transport.js';

/** Bash prints this first, which shows that the login has succeeded. */
const GREETING = 'hpcgen-logged-in';
/** The status with which ssh reports a failure of its own. */
const EXIT_SSH_FAILED = 255;
const MAX_STDERR_CHARACTERS = 4000;
const LAST_MESSAGE_MS = 50;
const SHOWN_LINES = 12;
const NETWORK_FAILURE =
  /timed out|Connection (refused|reset|closed)|No route to host|Network is (unreachable|down)|Could not resolve|Broken pipe/i;
/** These are never tried again, whatever else ssh says: refused logins get accounts locked. */
const REFUSAL = /Permission denied|authentication failures|Host key verification failed/i;
/** They come before the config's, so that it cannot turn the session into something else. */
const FIXED_OPTIONS = ['RemoteCommand=none', 'ClearAllForwardings=yes', 'ServerAliveInterval=15'];

/** ssh looks for its config in the account's home folder, and not in $HOME as hpcgen does. */
function configFileOf({ config }: SshSettings): string | undefined {
  const own = withHome('~/.ssh/config');
  return config ?? (isFile(own) && homedir() !== userInfo().homedir ? own : undefined);
}

/** A path as the value of an option, in which ssh expands "%" and splits at spaces. */
const asValue = (path: string): string =>
  `"${path.replace(/["\\]/g, '\\$&').replaceAll('%', '%%')}"`;

function sshArguments(settings: SshSettings): string[] {
  const { host, user, port } = parseDestination(settings.host)!;
  const { key, jump, knownHosts } = settings;
  const values = {
    '-F': configFileOf(settings),
    '-l': settings.user ?? user,
    '-p': settings.port ?? port,
    '-i': key,
    '-J': jump?.replaceAll(' ', ''),
    '-o': knownHosts && `UserKnownHostsFile=${asValue(knownHosts)}`,
  };
  const given = Object.entries(values).flatMap(([option, value]) => (value ? [option, value] : []));
  const fixed = FIXED_OPTIONS.flatMap(option => ['-o', option]);
  return ['-T', '-x', ...given, ...fixed, '--', host, LOGIN_COMMAND];
}

function loginFailure(host: string, stderr: string): Error {
  const lines = stderr.split('\n').filter(line => line.trim());
  const said = indented(lines.slice(-SHOWN_LINES).join('\n') || 'It printed nothing.');
  if (NETWORK_FAILURE.test(stderr) && !REFUSAL.test(stderr)) {
    return new ConnectionLost(`ssh cannot reach ${host}:\n${said}`);
  }
  return new RunError(
    `ssh could not log in to ${host}:\n${said}\n` +
      'Check that you can log in with ssh itself. A Kerberos ticket or a ' +
      'certificate may have expired.',
  );
}

/** A shared connection's master may keep standard error open, so its end is not waited for. */
function whenEnded(child: ChildProcessWithoutNullStreams): Promise<number | undefined> {
  const exited = new Promise<number | undefined>(resolve => {
    child.on('exit', code => resolve(code ?? undefined));
    child.on('error', () => resolve(undefined));
  });
  const drained = new Promise(resolve => child.stdout.on('close', resolve));
  // A last message may still be on its way.
  return drained.then(() => exited).then(status => sleep(LAST_MESSAGE_MS, status));
}

function whenGreeted({ stdout }: ChildProcessWithoutNullStreams): Promise<true> {
  return new Promise(resolve => {
    let text = '';
    stdout.on('data', function read(chunk: Buffer) {
      text = text.slice(-GREETING.length) + chunk.toString('latin1');
      if (!text.includes(GREETING)) return;
      stdout.off('data', read);
      resolve(true);
    });
  });
}

/** Other sessions may share this ssh's connection, so it is left to end by itself. */
function letGo(child: ChildProcessWithoutNullStreams): void {
  for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
  child.unref();
}

export class SystemTransport implements Transport {
  constructor(private readonly settings: SshSettings) {}

  async connect(signal: AbortSignal): Promise<Connection> {
    // Ctrl-C reaches ssh too, but hpcgen still needs it to tell the cluster.
    const script = 'trap "" INT; exec ssh "$@"';
    const child = spawn('/bin/sh', ['-c', script, 'ssh', ...sshArguments(this.settings)]);
    const ended = whenEnded(child);
    let stderr = '';
    let showsMessages = process.stderr.isTTY;
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      // A site's instructions for its second factor come this way.
      if (showsMessages) process.stderr.write(withoutControlCodes(text));
      stderr = (stderr + withoutControlCodes(text)).slice(-MAX_STDERR_CHARACTERS);
    });
    child.stdin.on('error', () => undefined).write(`echo ${GREETING}\n`);

    const interrupt = (): boolean => child.kill();
    signal.addEventListener('abort', interrupt);
    const isIn = await Promise.race([whenGreeted(child), ended.then(() => false)]);
    signal.removeEventListener('abort', interrupt);
    showsMessages = false;
    if (!isIn) {
      letGo(child);
      if (signal.aborted) throw new RunError('the login was interrupted');
      throw loginFailure(this.settings.host, stderr);
    }
    return {
      stdin: child.stdin,
      stdout: child.stdout,
      stderr: child.stderr,
      closed: ended.then(status => (status === EXIT_SSH_FAILED ? undefined : status)),
      end: () => letGo(child),
    };
  }
}
