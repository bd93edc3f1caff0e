// A capacity report for "each" rests on the calibration of the user's own command.
import { basename } from 'node:path';
import { InputError } from '../../errors.js';
import { describeCount } from '../../report/quantities.js';
import { counted } from '../../words.js';
import type { Sizing } from '../sizing.js';
import { recordProblem } from '../split-records.js';
import { eachCommand } from './command.js';
import { commandCosts } from './split.js';

function refuseGuess(): never {
  throw new InputError(
    'the speed of a command under each is unknown until it is measured. Run "hpcgen calibrate ' +
      '--cluster FILE -- each ...", then give capacity the same profile and the whole command',
  );
}

export const eachSizing: Sizing = {
  fromSizes: refuseGuess,
  fromPlan({ basis }, request) {
    if (!basis.calibrated) refuseGuess();
    const command = eachCommand(request.command);
    const program = basename(command.words[0]!);
    const { queries, queryLetters, queryUnits, longestUnitLetters } = basis.sizes;
    const input = { records: queries, letters: queryLetters };
    const records = describeCount(queries, 'record');
    const letters = counted(queryLetters, 'letter');
    return {
      problemOn(cluster) {
        const costs = commandCosts(basis.tool, command, { ...request, cluster });
        return { ...recordProblem(input, costs, cluster), queryUnits, longestUnitLetters };
      },
      strategies: ['query'],
      wording: {
        subject: `${program}, on ${records}`,
        purpose: `run ${program} on ${records}`,
        sizes: `The input has ${counted(queries, 'record')}, with ${letters}.`,
        inputs: 'the input',
        untimed: ['the check of the split'],
      },
      assumptions: ["The command's time is assumed to grow in proportion to the input's letters."],
    };
  },
};
