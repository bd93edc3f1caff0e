import { schedulerNames } from '../launch/registry.js';
import { quote } from '../shell.js';
import { printable } from '../printable.js';
import { defineCommand, OUTPUT } from './command.js';

const WHAT = 'What to describe:';

export const init = defineCommand({
  usage: 'init',
  synopsis: 'hpcgen init [options]',
  summary: 'Write a commented cluster profile from what the scheduler reports',
  options: yargs =>
    yargs
      .options({
        out: {
          type: 'string',
          requiresArg: true,
          default: 'cluster.yaml',
          describe: 'The file to write, or - for standard output',
          group: OUTPUT,
        },
        queue: {
          type: 'string',
          requiresArg: true,
          describe: 'The queue or partition to describe',
          group: WHAT,
          defaultDescription: "the site's default",
        },
        scheduler: {
          choices: schedulerNames(),
          requiresArg: true,
          describe: 'The scheduler to ask',
          group: WHAT,
          defaultDescription: 'the one on PATH',
        },
        force: { type: 'boolean', describe: 'Replace the file if it exists', group: OUTPUT },
      })
      .example('hpcgen init --queue long --out long.yaml', "Run it on the cluster's login node"),
  async run({ out, queue, scheduler, force = false }) {
    const { initProfile } = await import('../api/init.js');
    const path = out === '-' ? undefined : out;
    const { text, summary, notes, missingCommands } = await initProfile({
      path,
      queue,
      scheduler,
      force,
    });

    if (path === undefined) process.stdout.write(text);
    if (missingCommands) {
      console.error(
        `No scheduler was found: neither ${missingCommands.join(' nor ')} is on PATH. ` +
          'For a cluster, run this on its login node.',
      );
    }
    const opening = path === undefined ? 'This is the profile of' : `Wrote ${path} for`;
    console.error(printable(`${opening} ${summary}.`));
    for (const note of notes) console.error(printable(note));
    if (path !== undefined) console.error(`"hpcgen doctor --cluster ${quote(path)}" checks it.`);
    return 0;
  },
});
