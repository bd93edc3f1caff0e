import { InputError } from '../errors.js';
import { newWorkspace } from './layout.js';
import { withLink } from './link.js';
import { readRemoteProfile } from './remote-profile.js';

/**
 * Runs `hpcgen ARGS --cluster PROFILE` in ssh.dir on the login node, with the profile less its `ssh` section.
 * Passes its output through, and returns its exit status. It throws if it cannot get that far.
 */
export async function runOnCluster(profilePath: string, args: string[]): Promise<number> {
  const profile = await readRemoteProfile(profilePath);
  if (!profile) throw new InputError(`${profilePath}: has no "ssh" section, so it names no cluster to connect to`);
  const request = { workspace: newWorkspace('command'), profile: profile.sent, args };
  return withLink(profile.ssh, link => link.call('command', request, { once: true, onEvent: ({ stream, text }) => process[stream].write(text) }));
}
