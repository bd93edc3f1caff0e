import yargs, { type Argv } from 'yargs';
import { InputError } from '../errors.js';
import { hpcgenVersion } from '../installation.js';
import { alternatives } from '../words.js';
import { allTools, builtInTools } from '../workloads/registry.js';
import { showBuiltIn } from './built-ins.js';
import { calibrate } from './calibrate.js';
import { cancel } from './cancel.js';
import { capacity } from './capacity.js';
import { type AnyCommand, namesOf, PARSING } from './command.js';
import { completionCommand } from './completion.js';
import { doctor } from './doctor.js';
import { example } from './example.js';
import { init } from './init.js';
import { merge } from './merge.js';
import { describeMisplacedOption, describeUnknown, describeWrongForm } from './mistakes.js';
import { declaredOptions } from './option-table.js';
import { plan } from './plan.js';
import { report } from './report.js';
import { run } from './run.js';
import { status } from './status.js';
import { stream } from './stream.js';
import { submit } from './submit.js';

function describeTools(): string {
  const builtIn = builtInTools();
  const others = allTools().filter(tool => !builtIn.includes(tool));
  const titles = alternatives(others.map(({ title }) => title));
  const names = builtIn.map(({ name }) => name).join(', ');
  return (
    `After "--", plan and run take ${titles} with their own options,\n` +
    `or one of ${names}, for which "hpcgen NAME --help" lists the options.`
  );
}

/** In the order of the help. */
const COMMANDS: AnyCommand[] = [
  example,
  init,
  doctor,
  plan,
  run,
  submit,
  status,
  cancel,
  merge,
  report,
  calibrate,
  capacity,
  stream,
  completionCommand(() => COMMANDS),
];
const COMMAND_NAMES = COMMANDS.flatMap(namesOf);
const GENERAL_HELP = '"hpcgen --help" lists the commands.';

/** Turns a message of yargs into one that says what to do. */
function describeUsageError(message: string, args: string[]): string {
  if (message.startsWith('Did you mean')) return `${message}\n${GENERAL_HELP}`;
  const name = args.find(word => COMMAND_NAMES.includes(word));
  if (message.startsWith('Not enough non-option')) {
    return `name the run folder, as in "hpcgen ${name} run"`;
  }
  const help = `"hpcgen ${name} --help" lists its options.`;
  if (!message.startsWith('Unknown argument')) return `${message}\n${name ? help : GENERAL_HELP}`;
  if (!name) {
    return (
      `"${args[0]}" is not a command of hpcgen. ${GENERAL_HELP}\n` +
      'To split the command of a tool, put "run --" before it.'
    );
  }
  const command = COMMANDS.find(each => namesOf(each).includes(name))!;
  const flags = declaredOptions(command.options).map(({ flag }) => flag);
  const unknown = describeUnknown(message, args, flags);
  const lacksDashes = (name === 'plan' || name === 'run') && !args.includes('--');
  if (!lacksDashes) return `${unknown}\n${help}`;
  return `${unknown}\nPut "--" between the options of hpcgen and the command to split. ${help}`;
}

function takesValue(flag: string): boolean {
  if (!flag.startsWith('--')) return false;
  const options = COMMANDS.flatMap(command => declaredOptions(command.options));
  // yargs takes --nodeType for --node-type too.
  const dashed = flag.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`);
  return options.some(option => option.flag === dashed && option.takesValue);
}

async function parseAndRun(args: string[]): Promise<number> {
  let exitStatus = 0;
  const parser = yargs(args)
    .scriptName('hpcgen')
    .usage(
      'hpcgen COMMAND\n\nSplits a search or an alignment across a cluster, ' +
        'and returns what the unsplit command would have written.',
    )
    .locale('en')
    .updateStrings({ 'Options:': 'General:', 'Positionals:': 'Arguments:' })
    .parserConfiguration(PARSING);
  for (const { usage, synopsis, aliases = [], summary, options, run } of COMMANDS) {
    const declare = (own: Argv): Argv<unknown> =>
      options(synopsis ? own.usage(`${synopsis}\n\n${summary}`) : own);
    parser.command([usage, ...aliases], summary, declare, async parsed => {
      exitStatus = await run(parsed as never);
    });
  }

  await parser
    .example(`hpcgen run -- ${allTools()[0]!.example}`, '')
    .epilogue(describeTools())
    .demandCommand(1, 'name a command')
    .recommendCommands()
    .strict()
    .version(hpcgenVersion)
    .alias('help', 'h')
    .wrap(Math.min(110, process.stdout.columns ?? 110))
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== 'YError') throw error;
      throw new InputError(describeUsageError(message, args));
    })
    .parseAsync();
  return exitStatus;
}

export async function dispatch(typed: string[]): Promise<number> {
  const args = typed[0] === 'help' ? [...typed.slice(1, 2), '--help'] : typed;
  if (await showBuiltIn(args)) return 0;
  const wrongForm = describeWrongForm(args, COMMAND_NAMES, takesValue);
  if (wrongForm) throw new InputError(wrongForm);
  try {
    return await parseAndRun(args);
  } catch (error) {
    const advice = describeMisplacedOption(args);
    const lacksAdvice = error instanceof InputError && !error.message.includes('"--"');
    if (advice && lacksAdvice) error.message += `\n${advice}`;
    throw error;
  }
}
