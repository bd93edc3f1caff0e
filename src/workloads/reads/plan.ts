import { dirname, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import type { Problem } from '../../model/problem.js';
import { resourcesFor } from '../../model/resources.js';
import { fingerprint } from '../../plan/fingerprint.js';
import type { Stage } from '../../plan/schema.js';
import { quote } from '../../plan/shell.js';
import { grouped } from '../../words.js';
import { inputsAmong } from '../files.js';
import { refuseOverwritingInputs, resolveOutput } from '../output.js';
import { costsOn } from '../search/costs.js';
import { computeResources } from '../search/stages.js';
import { stagingNotes } from '../search/staging-notes.js';
import { SWEEP_COPIES } from '../staging.js';
import { type PlanRequest, RUN_TASK, type WorkloadPlan } from '../workload.js';
import type { Alignment } from './aligner.js';
import { alignBody, locateIndex } from './bodies.js';
import { chooseChunks, refuseDatabaseSplit } from './chunks.js';
import { isFile } from './index-files.js';
import { probeOptions } from './probe.js';
import { findProgram, requireVersions, SAMTOOLS, toolOf } from './programs.js';
import { openReference } from './reference.js';
import { SORT_BYTES, writingFor } from './samtools.js';
import type { Settings } from './settings.js';
import { openSources } from './sources.js';

/** To read, merge and compress sorted records again, on one core. */
const MERGE_SECONDS_PER_LETTER = 8e-8;
const MOST_JOIN_THREADS = 8;
const NODE_BYTES = 2 ** 29;

/** Files that options name, beside the reads. */
function otherInputs({ words, reads }: Alignment, { workingDirectory }: PlanRequest): string[] {
  const names = inputsAmong(words).filter(name => !reads.some(files => files.names.includes(name)));
  const missing = names.find(name => !isFile(resolve(workingDirectory, name)));
  if (missing) throw new InputError(`${missing}: no such file`);
  return names.map(name => resolve(workingDirectory, name));
}

export async function planReads(alignment: Alignment, sort: boolean, request: PlanRequest): Promise<WorkloadPlan> {
  const { cluster, sampleLetters } = request;
  refuseDatabaseSplit(request, 'an aligner needs the whole reference, so only the reads can be split');
  const asked = writingFor(alignment, sort);
  const output = resolveOutput(alignment.output, alignment.format, request);
  const sideFiles = (alignment.sideFiles ?? []).map(({ name, path }) => ({ name, ...resolveOutput(path, '', request) }));
  if (sideFiles.some(({ stdout }) => stdout)) throw new InputError('only the alignments can go to standard output; name a file for the reads');
  const others = otherInputs(alignment, request).map(path => fingerprint(path));
  const [programs, reads] = await Promise.all([
    Promise.all([alignment.program ?? [], asked.container !== 'text' || sort ? SAMTOOLS : []].flat().map(program => findProgram(program, request))),
    openSources(alignment, request),
  ]);
  const preamble = requireVersions(programs, request);
  const reference = await openReference(alignment, asked.container === 'cram', preamble, request);
  const inputs = [...reads.inputs, ...reference.inputs, ...others];
  for (const { path } of [output, ...sideFiles]) refuseOverwritingInputs(path, inputs);
  if (!alignment.builtIn) await probeOptions(alignment, reads.sources[0]!.layout, reads.writeFirstReads, request);

  const queryLetters = Math.max(1, Math.min(reads.bases, sampleLetters ?? Infinity));
  const queries = Math.max(1, Math.round((reads.reads * queryLetters) / Math.max(1, reads.bases)));
  const batchLetters = alignment.batch?.whole && !sampleLetters ? alignment.batch.letters : undefined;
  const mates = reads.sources.some(({ layout }) => layout === 'paired' || layout === 'interleaved') ? 2 : 1;
  const joinThreads = sort ? Math.min(MOST_JOIN_THREADS, cluster.coresPerNode, cluster.cores) : 1;
  const costs = costsOn(cluster, alignment.costs);
  const sizes: Problem = {
    queries,
    queryLetters,
    queryUnits: Math.ceil(batchLetters ? Math.min(queries / 2, queryLetters / batchLetters) : queries / mates),
    longestUnitLetters: Math.min(queryLetters, batchLetters ?? mates * reads.longestBases),
    dbLetters: reference.index.letters,
    dbBytes: reference.index.bytes,
    dbUnits: 1,
    formatSeconds: () => reference.seconds,
    staging: sampleLetters ? 'never' : undefined,
    costs: sort ? { ...costs, joinSecondsPerLetter: costs.joinSecondsPerLetter! + MERGE_SECONDS_PER_LETTER / joinThreads, privateBytes: (...letters) => costs.privateBytes(...letters) + SORT_BYTES } : costs,
  };
  const notes = [reads.reads === 0 ? 'There are no reads to align.' : `There are about ${grouped(reads.reads)} reads, of ${grouped(reads.bases)} bases.`, ...reference.notes];
  const { problem, decision, padded } = chooseChunks(sizes, alignment, batchLetters && Math.max(batchLetters, queryLetters / sizes.queryUnits), request, notes);
  const { querySegments: tasks, threads, staged = false } = decision.choice;
  notes.push(...stagingNotes(problem, decision, cluster));

  const settings: Settings = {
    sources: reads.sources,
    looseNames: alignment.looseNames ?? false,
    batchLetters,
    chunkEnds: decision.segments.map(({ own }) => own.end.letters),
    sampled: sampleLetters !== undefined,
    format: alignment.format,
    writing: { ...asked, cramReference: reference.cramReference },
    sideFiles: sideFiles.map(({ name, path }) => ({ name, path })),
    own: alignment.builtIn?.settings(reference.index),
  };
  const split: Stage = {
    name: 'split',
    description: 'it checks the reads and cuts them into chunks, each of which is aligned as soon as it is there.',
    role: 'prepare',
    tasks: 1,
    body: RUN_TASK,
    outputs: [],
    ...resourcesFor({ seconds: costs.feedSecondsPerLetter! * queryLetters, privateBytes: NODE_BYTES + 6 * reads.longestBases }, cluster),
  };
  const align: Stage = {
    name: 'align',
    description: 'each aligns one chunk of the reads.',
    role: 'compute',
    tasks,
    body: [preamble, locateIndex(reference.index, { name: 'align', tasks }, staged, request), alignBody(alignment, settings, { threads, padded }, request)].join('\n'),
    outputs: ['hits', 'place', ...sideFiles.map(({ name }) => name), ...(alignment.builtIn?.outputs ?? [])],
    needs: reference.stage && { stage: reference.stage.name, tasks: 'all' },
    fedBy: split.name,
    ...computeResources(problem, decision, cluster),
  };
  const join: Stage = {
    name: 'join',
    description: `it ${sort ? 'merges' : 'joins'} the chunks' records into the output.`,
    role: 'merge',
    tasks: 1,
    body: `${staged ? `${SWEEP_COPIES}\n` : ''}stage_beside ${quote(dirname(output.path))}\n${RUN_TASK}`,
    outputs: ['notes', ...(alignment.builtIn?.joinOutputs ?? [])],
    products: [output.path],
    needs: { stage: align.name, tasks: 'all' },
    ...resourcesFor({ seconds: 5 * decision.choice.predictedSeconds.communication, privateBytes: 2 * NODE_BYTES + (asked.container === 'cram' ? reference.index.letters : 0), cores: joinThreads }, cluster),
  };
  return {
    ...decision.summary,
    tools: programs.map(toolOf),
    inputs,
    output,
    notes,
    stages: [...(reference.stage ? [reference.stage] : []), split, align, join],
    settings,
  };
}
