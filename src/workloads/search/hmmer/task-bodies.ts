import { join } from 'node:path';
import { type Bash, bash, fillBash, type TemplateValue } from '../../../bash-template.js';
import { toolWords } from '../../run-tool.js';
import { type PlanRequest, RUN_TASK } from '../../workload.js';
import { fetchQueries, segmentIds } from '../queries.js';
import { awkProgram } from '../stages.js';
import type { HmmerCommand } from './command.js';
import { copyNameOf, shownNameOf } from './inputs/find-files.js';
import type { Queries } from './inputs/queries.js';
import { MODEL_NAMES, type Targets } from './inputs/targets.js';
import { OUTPUT_FILES } from './options.js';
import type { Pressing } from './press.js';
import type { Probe } from './probe.js';

export interface HmmerRun {
  command: HmmerCommand;
  probe: Probe;
  queries: Queries;
  targets: Targets;
  pressing?: Pressing;
  querySegments: number;
  dbSegments: number;
  threads: number;
}

/** One core needs no worker thread. But nhmmer cuts long targets elsewhere without one. */
function threadWords({ command, probe, threads }: HmmerRun): string[] {
  if (probe.unsplitThreads === undefined) return [];
  const needsWorker = command.program === 'nhmmer' && probe.unsplitThreads > 0;
  return ['--cpu', String(threads > 1 || needsWorker ? threads : 0)];
}

/** Bash that sets $queries, and $targets if those are pressed. */
function setUp(run: HmmerRun, { cluster }: PlanRequest): Bash {
  const { command, probe, queries, pressing } = run;
  const body = fillBash('hmmer/set-up.sh', {
    versionLine: probe.versionLine,
    program: toolWords(command.executable, cluster),
    segmentIds: bash(segmentIds(run.querySegments, run.dbSegments)),
    fetchQueries: bash(fetchQueries()),
    queryName: queries.format === 'other' ? copyNameOf(command.queries) : undefined,
    pressedFolder: pressing?.folder,
    targetFile: run.dbSegments > 1 && !pressing ? run.targets.path : undefined,
    shownQueries: shownNameOf(command.queries),
    shownTargets: shownNameOf(command.targets),
  });
  return bash(body);
}

function searchValues(run: HmmerRun, request: PlanRequest): Record<string, TemplateValue> {
  const { command } = run;
  return {
    setUp: setUp(run, request),
    program: toolWords(command.executable, request.cluster),
    threads: threadWords(run),
    files: bash(command.filesInOrder('"$queries"', '"$targets"').join(' ')),
  };
}

export function wholeSearchBody(run: HmmerRun, request: PlanRequest): string {
  const { command, queries, targets, pressing } = run;
  const sideOptions = command.sideOutputs.map(({ name }) => name);
  const outputOptions = sideOptions.map(name => `${name} "$scratch/${OUTPUT_FILES[name]}"`);
  return fillBash('hmmer/search-whole.sh', {
    ...searchValues(run, request),
    targets: pressing ? undefined : targets.wholeName,
    options: [...command.searchWords(), ...queries.addedOptions],
    outputOptions: bash(outputOptions.join(' ')),
    writesModels: command.has('--hmmout'),
  });
}

export function firstPassBody(run: HmmerRun, request: PlanRequest): string {
  const { command, queries, targets } = run;
  return fillBash('hmmer/first-pass.sh', {
    ...searchValues(run, request),
    readSegment: bash(fillBash('hmmer/read-segment.sh')),
    // Without --domZ, the report says how many rows of the table are each query's.
    options: command.searchWords('--noali', '--domZ', '--tformat'),
    countsTargets: command.countsTargets,
    modelNames: command.program === 'hmmscan' ? join(targets.folder, MODEL_NAMES) : undefined,
    targetFile: targets.path,
    mayPipe: !queries.startsWithEmptyRecord,
    listNominees: bash(awkProgram('list-hmmer-nominees.awk', request)),
  });
}

export function secondPassBody(run: HmmerRun, { cluster }: PlanRequest): string {
  return fillBash('hmmer/second-pass.sh', {
    versionLine: run.probe.versionLine,
    program: toolWords(run.command.executable, cluster),
    querySegments: run.querySegments,
    dbSegments: run.dbSegments,
    runTask: bash(RUN_TASK),
  });
}
