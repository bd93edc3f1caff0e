import { readFileSync } from 'node:fs';
import { bash, fillBash } from '../bash-template.js';
import { InputError, RunError } from '../errors.js';
import { installedPath, minNodeVersion } from '../installation.js';
import { expandablePath, setupLines } from '../shell.js';
import type { SshSettings } from '../profile/ssh-schema.js';
import { indented } from '../words.js';
import type { OwnCopy } from './own-copy.js';
import type { OwnRuntime } from './own-runtime.js';

const DEFAULT_DIR = '~/hpcgen-runs';
/** The exit statuses of templates/ssh/start-hpcgen.sh. */
const EXIT = { setupFailed: 91, noNode: 92, oldNode: 93, runtimeUnusable: 94 };

export const dirOf = ({ dir }: SshSettings): string => dir ?? DEFAULT_DIR;

function receiveRuntimeScript(dir: string, { key, names, sizes }: OwnRuntime): string {
  return fillBash(installedPath('templates/ssh/receive-runtime.sh'), {
    dir: bash(expandablePath(dir, ':?')),
    key,
    names,
    sizes: sizes.map(String),
  });
}

/** The bash that starts hpcgen on the login node, as one line for a connection's bash to read. */
export function loginScript(settings: SshSettings, { key, runtime }: OwnCopy): string {
  const [major, minor] = minNodeVersion.split('.').map(Number);
  const dir = dirOf(settings);
  const script = fillBash(installedPath('templates/ssh/start-hpcgen.sh'), {
    setup: bash(setupLines(settings.setup ?? [])),
    minNodeVersion: major! * 1000 + minor!,
    receiveRuntime: runtime && bash(receiveRuntimeScript(dir, runtime)),
    loader: readFileSync(installedPath('templates/ssh/loader.cjs'), 'utf8'),
    dir,
    copyKey: key,
  });
  const line = fillBash(installedPath('templates/ssh/start-login-shell.sh'), { script });
  return `${line}\n`;
}

/** Why the script ended without starting hpcgen. `stderr` is the end of its standard error. */
export function loginError(host: string, exitCode: number | undefined, stderr: string): Error {
  const lines = stderr.split('\n').filter(line => line.trim());
  const lastLines = (count: number): string =>
    indented(lines.slice(-count).join('\n') || 'It printed nothing.');
  const needsNode = `hpcgen needs Node.js ${minNodeVersion} or later there`;
  const nodeFix =
    'Add a line to ssh.setup in the profile that puts it on PATH, such as "module load nodejs". ' +
    "Or unpack hpcgen's archive there, and put its bin folder on PATH in the same way.";
  switch (exitCode) {
    case EXIT.setupFailed:
      return new InputError(
        `${host}: a line of ssh.setup failed:\n${lastLines(3)}\n` +
          'Correct it in the profile. The lines run in bash.',
      );
    case EXIT.noNode:
      return new InputError(
        `${host}: ${needsNode}, and found none that runs:\n${lastLines(1)}\n${nodeFix}`,
      );
    case EXIT.oldNode:
      return new InputError(`${host}: ${needsNode}, but ${lines.at(-1)}.\n${nodeFix}`);
    case EXIT.runtimeUnusable:
      return new InputError(
        `${host}: cannot put hpcgen's own Node.js in ssh.dir and run it:\n${lastLines(2)}\n` +
          'Choose another folder with ssh.dir in the profile.',
      );
    default:
      return new RunError(
        `${host}: the login shell did not start hpcgen:\n${lastLines(5)}\n` +
          'Check that "bash -l -c true" works there, ' +
          'and that no start-up file waits for input or starts another shell.',
      );
  }
}
