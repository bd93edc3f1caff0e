import { InputError } from '../../errors.js';
import type { Problem } from '../../model/problem.js';
import type { Cluster } from '../../profile/cluster.js';
import type { Work, WrittenBytes } from '../../report/capacity/question.js';
import { describeCount } from '../../report/quantities.js';
import { grouped } from '../../words.js';
import { evenCut } from '../reads/chunks.js';
import { withRealCuts } from '../search/decide.js';
import { type Sizing, typedReferenceLetters } from '../sizing.js';
import { refuseTooLarge } from './build-index.js';
import { describeProblem } from './index-plan.js';
import { prefixLettersFor } from './mapper/index-file.js';

const BYTES_PER_NUMBER = 4;

/** From the layout in mapper/index-file.ts, for a reference without N. */
function writtenBytes(letters: number, nodeShare: number): WrittenBytes {
  const sortedBytes = BYTES_PER_NUMBER * (4 ** prefixLettersFor(letters) + letters);
  const indexBytes = letters + sortedBytes;
  return {
    outputBytes: indexBytes,
    // The last stage joins what the others have left.
    runFolderBytes: indexBytes,
    // One task packs all the bases, before the others sort.
    nodeScratchBytes: Math.max(letters, Math.ceil(nodeShare * sortedBytes)),
  };
}

function workOf(letters: number): Work {
  function problemOn(cluster: Cluster): Problem {
    const problem = describeProblem(letters, { cluster });
    return withRealCuts(problem, evenCut(problem));
  }
  const reference = `a reference of ${describeCount(letters, 'base')}`;
  return {
    problemOn,
    strategies: ['query'],
    wording: {
      subject: `index, for ${reference}`,
      purpose: `build a suffix-array index for ${reference}`,
      sizes: `The reference has ${grouped(letters)} bases.`,
      inputs: 'the reference',
      untimed: [],
    },
    writtenBytes: nodeShare => writtenBytes(letters, nodeShare),
    assumptions: [],
  };
}

export const indexSizing: Sizing = {
  fromSizes(typed, { command }) {
    if (command.length > 1) {
      throw new InputError(`--tool: index takes no options here; leave out ${command[1]}`);
    }
    const letters = typedReferenceLetters(typed);
    refuseTooLarge(letters, '--db-letters');
    return workOf(letters);
  },
  fromPlan: ({ basis }) => workOf(basis.sizes.dbLetters),
};
