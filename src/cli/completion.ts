import { fillBash } from '../bash-template.js';
import { installedPath } from '../installation.js';
import { allTools } from '../workloads/registry.js';
import { type Command, type CommandOutline, defineCommand, namesOf } from './command.js';
import { declaredOptions } from './option-table.js';

function completionScript(commands: CommandOutline[]): string {
  const options: string[] = [];
  const values: string[] = [];
  for (const command of commands) {
    const declared = declaredOptions(command.options);
    for (const name of namesOf(command)) {
      options.push([name, ...declared.map(({ flag }) => flag)].join(' '));
      for (const { flag, takesValue, choices } of declared) {
        if (takesValue) values.push([name, flag, ...choices].join(' '));
      }
    }
  }
  const programs = allTools().flatMap(tool => tool.programs);
  return fillBash(installedPath('templates/completion.sh'), {
    commands: commands.flatMap(namesOf).join(' '),
    programs: programs.join(' '),
    options,
    values,
  });
}

export function completionCommand(allCommands: () => CommandOutline[]): Command<object> {
  return defineCommand({
    usage: 'completion',
    summary: 'Print the script for Tab completion in bash and zsh',
    options: yargs =>
      yargs.example(
        'hpcgen completion >~/.hpcgen-completion',
        'Then add "source ~/.hpcgen-completion" to ~/.bashrc or ~/.zshrc',
      ),
    run() {
      console.log(completionScript(allCommands()));
      return Promise.resolve(0);
    },
  });
}
