import type { Measurements } from '../calibrate/measurements.js';
import { InputError } from '../errors.js';
import { schedulerNames } from '../launch/registry.js';
import { loadProfile } from '../planner/run-cluster.js';
import { UNCALIBRATED_UNCERTAINTY } from '../profile/calibration.js';
import { calibrateAnywhere, withRun } from '../api/locate.js';
import { counted } from '../words.js';
import { allTools } from '../workloads/registry.js';
import { commandAfterDashes, defineCommand, OUTPUT } from './command.js';
import { withProgress } from './follow.js';

const WIDE_UNCERTAINTY = 0.5;
const WHERE = 'Where to measure:';
const WHAT = 'What to measure:';

function describeFit({ tool, tasks, constants }: Measurements): string {
  if (constants.uncertainty < UNCALIBRATED_UNCERTAINTY) {
    const percent = Math.round(100 * constants.uncertainty);
    const advice =
      constants.uncertainty > WIDE_UNCERTAINTY ? ' A larger --seconds narrows that.' : '';
    return (
      `Fitted ${tool} to ${counted(tasks.length, 'task')}; ` +
      `expect predictions within ${percent}%.${advice}`
    );
  }
  return (
    'These tasks were too short to show more than the cost of starting, ' +
    `so ${tool} stays uncalibrated. Calibrate on a larger search.`
  );
}

function progressPrinter(seconds: number): (spent: number) => void {
  let printed = '';
  return spent => {
    const line = `  ${Math.round(spent)} of about ${seconds} s`;
    if (line !== printed) console.error(line);
    printed = line;
  };
}

export const calibrate = defineCommand({
  usage: 'calibrate',
  synopsis:
    'hpcgen calibrate [options] -- TOOL ARGS...\n' + 'hpcgen calibrate [options] --from-run DIR',
  summary:
    'Measure the model\'s constants on a sample of the command after "--", ' +
    'and save them in the profile',
  options: yargs =>
    yargs
      .options({
        cluster: {
          type: 'string',
          requiresArg: true,
          describe: 'The profile of the cluster. The constants are saved in it',
          group: WHERE,
          defaultDescription: 'measure this machine, and print a profile',
        },
        scheduler: {
          choices: schedulerNames(),
          requiresArg: true,
          describe: 'The scheduler to use',
          group: WHERE,
          defaultDescription: "the profile's; without one, local",
        },
        cores: {
          type: 'number',
          requiresArg: true,
          describe: 'The most cores to use at once',
          group: WHERE,
          defaultDescription: "the profile's, or this machine's",
        },
        seconds: {
          type: 'number',
          requiresArg: true,
          default: 30,
          describe: 'About how long to search',
          group: WHAT,
        },
        'from-run': {
          type: 'string',
          requiresArg: true,
          describe: "Refine the constants from a run's finished tasks instead",
          group: WHAT,
          defaultDescription: 'run new samples',
        },
        json: { type: 'boolean', describe: 'Print the measurements as JSON', group: OUTPUT },
      })
      .example(`hpcgen calibrate --cluster cluster.yaml -- ${allTools()[0]!.example}`, ''),
  async run(args) {
    const { cluster, cores, seconds, fromRun } = args;
    const command = commandAfterDashes(args);
    if (!(seconds > 0)) throw new InputError('--seconds: expected a number above 0');
    if (fromRun !== undefined && command.length > 0) {
      throw new InputError('give either --from-run or a command after "--", not both');
    }

    let measurements: Measurements;
    let scheduler = args.scheduler ?? (cluster ? undefined : 'local');
    if (fromRun === undefined) {
      console.error(
        `Timing samples for about ${seconds} s, after any formatting and any wait in the queue.`,
      );
      const onRound = progressPrinter(seconds);
      const options = { command, cluster, scheduler, cores, seconds, onRound };
      const { result } = await withProgress(({ signal }) => calibrateAnywhere(options, { signal }));
      measurements = result;
    } else {
      measurements = await withRun(fromRun, async run => {
        scheduler = run.folder.plan.cluster.scheduler;
        const profile = cluster ? await loadProfile(cluster) : undefined;
        return run.measure(profile?.model);
      });
    }

    const { saveMeasurements, withMeasurements } = await import('../calibrate/save.js');
    if (cluster) await saveMeasurements(cluster, measurements);
    if (args.json) {
      process.stdout.write(`${JSON.stringify(measurements, undefined, 2)}\n`);
    } else {
      const profileText = cluster ? '' : `scheduler: ${scheduler}\n`;
      process.stdout.write(withMeasurements(profileText, measurements));
    }
    const nextStep = cluster
      ? `Saved in ${cluster}.`
      : 'Save this as a profile, and give it with --cluster.';
    console.error(`${describeFit(measurements)} ${nextStep}`);
    return 0;
  },
});
