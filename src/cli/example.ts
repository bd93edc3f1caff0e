import { commandLine } from '../shell.js';
import { counted } from '../words.js';
import { defineCommand } from './command.js';

export const example = defineCommand({
  usage: 'example [dir]',
  summary: 'Write made-up proteins to try hpcgen on',
  options: yargs =>
    yargs
      .positional('dir', { type: 'string', default: '.', describe: 'The folder to write them in' })
      .example('hpcgen example first', 'Writes queries.fa and proteins.fa in the folder "first"'),
  async run({ dir }) {
    const { writeExample } = await import('../api/example.js');
    const { files, search } = writeExample(dir);
    for (const { path, proteins } of files) {
      console.error(`Wrote ${path}, with ${counted(proteins, 'made-up protein')}.`);
    }
    console.error(`To search them on this machine, run:\n  hpcgen run -- ${commandLine(search)}`);
    return 0;
  },
});
