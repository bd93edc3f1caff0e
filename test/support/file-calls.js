import { textOf } from './runs.js';

/** Words to put before a command, to record in `trace` its calls that name a file. */
export function tracing(trace) {
  return ['strace', '-f', '-s', '4096', '-e', 'trace=%file', '-o', trace];
}

/** How many of the recorded calls named a path in this folder. */
export function countCallsInto(trace, folder) {
  const calls = textOf(trace).matchAll(/^\d+ +\w+\((?:AT_FDCWD, )?"([^"]*)"/gm);
  return [...calls].filter(([, path]) => `${path}/`.startsWith(`${folder}/`)).length;
}
