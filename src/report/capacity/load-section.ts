// The section of a capacity report on memory and I/O.
import { nomineeRoomNotes } from '../../model/second-pass.js';
import { STAGING_GAIN } from '../../model/staging.js';
import { counted, describeBytes, describeSeconds } from '../../words.js';
import type { Section } from '../description.js';
import { capitalised, describeShare } from '../quantities.js';
import type { Estimate } from './estimate.js';
import { isSearch, type Question } from './question.js';

const TITLE = 'Memory and I/O';

function loadRow(plan: Estimate): string[] {
  const { io, total } = plan.predictedSeconds;
  return [
    plan.strategy,
    describeBytes(plan.taskMemoryBytes),
    describeBytes(plan.nodeDatabaseBytes),
    describeBytes(plan.nodeCacheBytes),
    describeSeconds(io),
    describeShare(io / total),
    plan.stagingSeconds === null ? 'no gain' : describeSeconds(plan.stagingSeconds),
  ];
}

/** A sentence without its capital letter, or undefined if staging gains little. */
function stagingAdvice(plan: Estimate, database: string): string | undefined {
  const { io, total } = plan.predictedSeconds;
  if (plan.staged) {
    return `the ${database} is copied to the disk of each node first, and the times include that.`;
  }
  const savedSeconds = io - (plan.stagingSeconds ?? io);
  if (savedSeconds <= STAGING_GAIN * total) return undefined;
  const saving = describeSeconds(savedSeconds);
  return `copying the ${database} to the disk of each node first would save ${saving}.`;
}

function stagingNotes(plans: Estimate[]): string[] {
  const notes = plans.flatMap(plan => {
    const advice = stagingAdvice(plan, 'database');
    return advice ? [`With ${plan.strategy} segmentation, ${advice}`] : [];
  });
  if (notes.length > 0) return notes;
  return ['Staging would save little or no time.'];
}

function searchLoadSection(plans: Estimate[], question: Question): Section {
  const rejections = plans
    .filter(({ rejected }) => rejected)
    .map(({ strategy, rejected }) => `With ${strategy} segmentation, ${rejected}.`);
  const headings = [
    'Strategy',
    'Task memory',
    'Database on a node',
    'Free memory',
    'I/O time',
    'Share of run',
    'I/O if staged',
  ];
  const legend =
    `Each strategy on ${counted(plans[0]!.cores, 'core')}. The part of the database on a node ` +
    'should fit in its free memory. "Staged" means copied to the disk of each node first.';
  return {
    title: TITLE,
    paragraphs: [legend],
    table: { headings, rows: plans.map(loadRow), wordColumns: [0] },
    points: [
      ...rejections,
      ...nomineeRoomNotes(question.problem, question.cluster),
      ...stagingNotes(plans),
    ],
  };
}

/** For a tool that is not a search, and so has only one plan on a number of cores. */
function singleLoadSection(plan: Estimate, { wording }: Question): Section {
  const { io, total } = plan.predictedSeconds;
  const points = [
    `Each task needs about ${describeBytes(plan.taskMemoryBytes)} of memory.`,
    `I/O takes ${describeSeconds(io)}, or ${describeShare(io / total)} of the run.`,
  ];
  const advice = wording.database && stagingAdvice(plan, wording.database);
  if (advice) points.push(capitalised(advice));
  return { title: TITLE, points };
}

/** `plans` are those of each strategy on the answer's cores. */
export function loadSection(plans: Estimate[], question: Question): Section {
  if (isSearch(question)) return searchLoadSection(plans, question);
  return singleLoadSection(plans[0]!, question);
}
