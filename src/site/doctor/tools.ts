import { allSuites } from '../../workloads/registry.js';
import type { Suite } from '../../workloads/tool.js';
import { type Check, failed, ok, skipped } from './check.js';
import { type Answer, errorTextOf, type Findings } from './questions.js';

const EXIT_NOT_FOUND = 127;
const INSTALL_ADVICE = 'Install it, or add a line that puts it on PATH to the profile\'s "setup"';

export function suitesFor(only: string | undefined): Suite[] {
  return allSuites().filter(({ name }) => only === undefined || name === only);
}

/**
 * A program that lacks a library exits as a missing one does, and a container's runtime has
 * statuses of its own.
 */
function isAbsent({ status, text }: Answer): boolean {
  if (/\.so\b|\.dylib\b/.test(text)) return false;
  return status === EXIT_NOT_FOUND || (status !== 0 && /not found|No such file/i.test(text));
}

/** A wrapper may print a banner before the tool's own "blastp: 2.12.0+" or "samtools 1.16". */
function versionIn({ text }: Answer, pattern: RegExp): string | undefined {
  const found = pattern.exec(text)?.[0];
  return found?.replace(/^(\S+(:| version)|samtools|version) /, '');
}

/** Neither a version nor a problem if none of its programs is there. */
function stateOf(
  { programs, versionArguments, version: pattern }: Suite,
  { host, answers }: Findings,
): { version?: string; problem?: string } {
  const answerOf = (program: string): Answer => answers[`tool-${program}`]!;
  const absent = programs.filter(program => isAbsent(answerOf(program)));
  if (absent.length === programs.length) return {};
  if (absent.length > 0) return { problem: `${host} lacks ${absent.join(', ')}` };
  const versions = programs.map(program => versionIn(answerOf(program), pattern));
  const broken = programs[versions.indexOf(undefined)];
  if (broken) {
    const command = `${broken} ${versionArguments.join(' ')}`;
    const errorText = errorTextOf(answerOf(broken));
    return { problem: `"${command}" gives no version on ${host}: ${errorText}` };
  }
  const odd = versions.findIndex(version => version !== versions[0]);
  if (odd === -1) return { version: versions[0] };
  return {
    problem: `${host} mixes ${programs[0]} ${versions[0]} with ${programs[odd]} ${versions[odd]}`,
  };
}

/** Planning runs a tool on this machine, and every task then insists on the same version. */
function checkSuite(
  suite: Suite,
  node: Findings,
  here: Findings | undefined,
  plansHere: boolean,
): Check {
  const { name, title } = suite;
  const { version, problem } = stateOf(suite, node);
  const own = here && stateOf(suite, here);
  const skipAdvice = `If you do not use ${title}, name the tool that you use with --tool.`;
  const firstProblem = problem ?? (plansHere ? own?.problem : undefined);
  if (firstProblem) {
    return failed(
      name,
      firstProblem,
      `Load one complete version of ${title} in the profile's "setup". ${skipAdvice}`,
    );
  }
  if (!version) {
    if (!own?.version) return skipped(name, `${title} is not on PATH`);
    return failed(
      name,
      `${title} ${own.version} is on this machine, but not on ${node.host}`,
      `${INSTALL_ADVICE}, where the nodes see it. ${skipAdvice}`,
    );
  }
  if (own?.version && own.version !== version) {
    return failed(
      name,
      `${node.host} has ${title} ${version}, and this machine ${own.version}; ` +
        'tasks refuse any version but the planned one',
      'Name one version in the profile\'s "setup".',
    );
  }
  if (own && !own.version && plansHere) {
    return failed(
      name,
      `${title} ${version} is on ${node.host}, but not on this machine, which plans the runs`,
      `${INSTALL_ADVICE} here too. ${skipAdvice}`,
    );
  }
  return ok(name, `${title} ${version}`);
}

/**
 * Any tool may be absent, but not all. `plansHere` is false for a node type whose own tools need
 * not run on this machine.
 */
export function checkTools(
  suites: Suite[],
  node: Findings,
  here: Findings | undefined,
  plansHere: boolean,
): Check[] {
  const checks = suites.map(suite => checkSuite(suite, node, here, plansHere));
  if (checks.some(({ state }) => state !== 'skipped')) return checks;
  const titles = suites.map(({ title }) => title).join(', ');
  return [
    failed(
      'tools',
      `${node.host} has none of ${titles} on PATH`,
      `${INSTALL_ADVICE}, such as "module load ${suites[0]!.name}".`,
    ),
  ];
}
