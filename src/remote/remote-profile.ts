import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parse, stringify } from 'yaml';
import { schedulerNames } from '../launch/registry.js';
import { readProfileText } from '../profile/profile-file.js';
import { parseProfile, withPlainSpaces } from '../profile/read-profile.js';
import type { SchedulerName } from '../profile/profile-schema.js';
import type { SshSettings } from '../profile/ssh-schema.js';
import { readSiteTemplates } from '../planner/site-templates.js';
import { type SentProfile, TEMPLATES } from './layout.js';
import { withHome } from './ssh/tokens.js';

export interface RemoteProfile {
  /** With whole paths for the files on this machine, so that it holds in any working folder. */
  ssh: SshSettings;
  scheduler: SchedulerName;
  /** The rest, for the cluster. */
  sent: SentProfile;
}

/** Undefined for the site's own folder: an absolute path that does not exist on this machine. */
function readLocalTemplates(
  asWritten: string,
  localPath: string,
): ReturnType<typeof readSiteTemplates> {
  const isOnCluster = /^[/~]/.test(asWritten) && !existsSync(localPath);
  return isOnCluster ? undefined : readSiteTemplates(localPath);
}

/** Undefined for a profile without `ssh`. */
export async function readRemoteProfile(path: string): Promise<RemoteProfile | undefined> {
  const text = await readProfileText(path);
  const { ssh, scheduler, templates } = parseProfile(text, path, schedulerNames());
  if (!ssh) return undefined;
  const localPath = (name: string | undefined): string | undefined =>
    name && resolve(dirname(path), withHome(name));

  const sentKeys = parse(withPlainSpaces(text), { schema: 'failsafe' }) as Record<string, unknown>;
  delete sentKeys.ssh;
  const sentTemplates: SentProfile['templates'] = [];
  const localTemplates = templates && readLocalTemplates(templates, localPath(templates)!);
  if (localTemplates) {
    sentKeys.templates = TEMPLATES;
    for (const [name, template] of Object.entries(localTemplates)) {
      sentTemplates.push([name, template.text]);
    }
  }
  return {
    ssh: {
      ...ssh,
      key: localPath(ssh.key),
      config: localPath(ssh.config),
      knownHosts: localPath(ssh.knownHosts),
    },
    scheduler,
    sent: {
      text: stringify(sentKeys, { schema: 'failsafe', lineWidth: 0 }),
      templates: sentTemplates,
    },
  };
}
