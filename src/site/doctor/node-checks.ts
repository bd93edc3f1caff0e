// Judges what a probe found on a node.
import { readFileSync } from 'node:fs';
import { hpcgenVersion, installedPath } from '../../installation.js';
import { schedulerNamed } from '../../launch/registry.js';
import { commandLine } from '../../shell.js';
import type { Suite } from '../../workloads/tool.js';
import { type Check, failed, hasFailed, outputTail, ok, skipped } from './check.js';
import type { Place } from './places.js';
import { errorTextOf, type Findings } from './questions.js';
import { checkScratch } from './scratch.js';
import { checkTools } from './tools.js';

function checkSetup(lines: string[], { host, answers }: Findings): Check {
  const { status, text } = answers.setup!;
  const missing = answers['utility-missing']?.text;
  if (!answers['setup-ended']) {
    const outcome = status === 0 ? 'exit early' : `fail with status ${status}`;
    return failed(
      'setup',
      `the lines ${outcome} on ${host}: ${outputTail(text)}`,
      'Correct "setup" in the profile. Each line must succeed in a non-login bash shell.',
    );
  }
  if (missing) {
    return failed(
      'setup',
      `${host} has no ${missing} on PATH, which tasks need`,
      'Make the setup lines add to PATH instead of replacing it, ' +
        'as in "export PATH=/apps/bin:$PATH".',
    );
  }
  return ok('setup', lines.length > 0 ? 'the lines work' : 'the profile has no lines');
}

function checkPrefix(prefix: string[], { host, answers }: Findings): Check {
  const name = 'commandPrefix';
  if (answers.prefix!.status !== 0) {
    const command = commandLine([...prefix, 'sh', '-c', ':']);
    return failed(
      name,
      `fails on ${host}: ${errorTextOf(answers.prefix!)}`,
      `Make "${command}" work; a line in "setup" can load its program.`,
    );
  }
  const hidden: string[] = [];
  if (answers['prefix-folder']!.status !== 0) hidden.push(process.cwd());
  if (answers['prefix-scratch']!.status !== 0) hidden.push(answers.scratch!.text);
  if (hidden.length === 0) {
    return ok(name, 'programs started with it can use this folder and scratch');
  }
  return failed(
    name,
    `programs started with it cannot use ${hidden.join(' or ')} on ${host}`,
    `Bind that into the container, for example with Apptainer's "--bind ${hidden.join(',')}".`,
  );
}

function minNodeVersion(): string {
  const text = readFileSync(installedPath('package.json'), 'utf8');
  const { engines } = JSON.parse(text) as { engines: { node: string } };
  return engines.node.replace('>=', '');
}

function checkNodeJs({ host, answers }: Findings): Check {
  const minVersion = minNodeVersion();
  const version = /^v(\d\S*)$/m.exec(answers.node!.text)?.[1];
  const fix =
    `Install Node.js ${minVersion} or later where the nodes see it, such as in your home folder, ` +
    'and start hpcgen with that one.';
  if (!version) {
    return failed(
      'node.js',
      `${process.execPath} does not run on ${host}: ${errorTextOf(answers.node!)}`,
      fix,
    );
  }
  return version.localeCompare(minVersion, 'en', { numeric: true }) < 0
    ? failed('node.js', `${host} has only ${version}`, fix)
    : ok('node.js', version);
}

function checkInstallation({ host, answers }: Findings): Check {
  const answer = answers.hpcgen!;
  if (answer.status === 0 && answer.text.split('\n').includes(hpcgenVersion)) {
    return ok('hpcgen', hpcgenVersion);
  }
  const detail =
    answer.status === 0
      ? `${host} finds version ${outputTail(answer.text)}, and this is ${hpcgenVersion}`
      : `${installedPath('bin/hpcgen.js')} does not run on ${host}: ${errorTextOf(answer)}`;
  return failed(
    'hpcgen',
    detail,
    'Install hpcgen where the nodes see it, for example with "npm ' +
      'install --global --prefix ~/.local", ' +
      'and use that copy.',
  );
}

function checkSubmission(
  { host, answers: { submit } }: Findings,
  { oneJob }: Place['cluster'],
): Check {
  const name = 'submitFromNodes';
  if (oneJob) return skipped(name, 'a run in one job submits no other jobs');
  if (!submit) {
    return skipped(name, 'is false, so retries need "hpcgen submit --wait" on this machine');
  }
  if (submit.status === 0) {
    return ok(name, `${host} submitted a job, so failed tasks are retried while you are away`);
  }
  const errorText = errorTextOf({
    ...submit,
    text: submit.text.replace(/^Check .* plan the run again\.$/m, ''),
  });
  return failed(
    name,
    `${host} could not submit a job: ${errorText}`,
    'Set "submitFromNodes: false" in the profile, ' +
      'and start runs with "hpcgen run" or "hpcgen submit --wait".',
  );
}

/** `here` is what the same probe found on this machine, unless that is the node. */
export function checkNode(
  { cluster, main }: Place,
  suites: Suite[],
  node: Findings,
  here?: Findings,
): Check[] {
  const { setup, commandPrefix, scheduler } = cluster;
  const setupOnNode = checkSetup(setup, node);
  const checks = [
    ok('folder', `${node.host} reads and writes ${process.cwd()}`),
    checkScratch(cluster, node),
    setupOnNode,
  ];
  if (hasFailed(setupOnNode)) {
    const detail = 'the tools, Node.js and hpcgen can be checked only once the setup lines work';
    return [...checks, skipped('programs', detail)];
  }
  if (commandPrefix) checks.push(checkPrefix(commandPrefix, node));

  // Planning goes on without set-up lines that fail here, and finds the tools or not as it may.
  const setupHere = here && checkSetup(setup, here);
  const worksHere = setupHere && !hasFailed(setupHere);
  if (setupHere?.cure && main) {
    checks.push({
      ...setupHere,
      state: 'warning',
      detail:
        `${setupHere.detail}; ` +
        'runs are planned on this machine, using the tools that are on ' +
        'PATH without the setup lines',
    });
  }
  if (commandPrefix && node.answers.prefix!.status !== 0) {
    checks.push(skipped('tools', 'they can be checked only once commandPrefix works'));
  } else {
    checks.push(...checkTools(suites, node, worksHere ? here : undefined, main));
  }

  const nodeJs = checkNodeJs(node);
  const installation = hasFailed(nodeJs)
    ? skipped('hpcgen', 'it needs Node.js')
    : checkInstallation(node);
  checks.push(nodeJs, installation);
  if (main && schedulerNamed(scheduler).batch && installation.state === 'ok') {
    checks.push(checkSubmission(node, cluster));
  }
  return checks;
}
