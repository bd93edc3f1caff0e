import { tool, words } from './command.js';

/** Whether micromamba is there. CI must have it. Elsewhere its absence is reported as a skip. */
export async function hasMicromamba(t) {
  const { exitCode } = await tool(words('micromamba --version'), { reject: false });
  if (exitCode === 0) return true;
  if (process.env.CI) throw new Error('micromamba is not on PATH, and CI requires it');
  t.skip('needs micromamba, which is not on PATH');
  return false;
}

/** Installs packages from conda-forge, and from a local channel if one is given. */
export function createEnvironment(prefix, packages, localChannel) {
  const channels = [localChannel ?? [], 'conda-forge'].flat().map(name => `--channel=${name}`);
  const create = words('micromamba create --quiet --yes --override-channels');
  return tool([...create, ...channels, '--prefix', prefix, ...packages]);
}
