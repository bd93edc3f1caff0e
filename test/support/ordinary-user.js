// A cluster's user: no root, and no Node.js.
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { tool, words } from './command.js';

const isRoot = process.getuid() === 0;
const NODE_PROGRAM = /^(node|nodejs|npm|npx|corepack|hpcgen)$/;

/** Slurm lets root do anything, so root's commands run as another user. */
export const ordinaryUser = isRoot ? 'nobody' : userInfo().username;

/** Gives the user this folder as a home. Returns a function that runs a command as that user. */
export async function logIn(home) {
  const { stdout: group } = await tool(['id', '-g', ordinaryUser]);
  const becomeUser = isRoot
    ? words(`setpriv --reuid ${ordinaryUser} --regid ${group} --clear-groups`)
    : [];
  if (isRoot) await tool(['chown', '-R', ordinaryUser, home]);
  const variables = {
    HOME: home,
    USER: ordinaryUser,
    XDG_STATE_HOME: join(home, 'state'),
    HPCGEN_CACHE: '',
  };
  return (command, { env, ...options } = {}) =>
    tool([...becomeUser, ...command], {
      cwd: home,
      env: { ...variables, ...env },
      reject: false,
      stdin: 'ignore',
      ...options,
    });
}

/** Makes a folder with the system's programs, except for Node.js, to be the whole of a PATH. */
export function pathWithoutNode(folder) {
  mkdirSync(folder);
  for (const name of readdirSync('/usr/bin')) {
    if (!NODE_PROGRAM.test(name)) symlinkSync(join('/usr/bin', name), join(folder, name));
  }
  return folder;
}
