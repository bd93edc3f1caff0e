import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { causeOf, InputError } from '../../errors.js';
import type { Tool } from '../tool.js';
import {
  isUnindexed,
  type Lane,
  laneName,
  matesIn,
  type OutputRead,
  readsBySample,
  type Sample,
  slotsPerSample,
} from './bcl/conversion.js';
import type { LaneCounts } from './bcl/counts.js';
import type { Problem } from '../../model/problem.js';
import { alignsReads, outputStages } from '../../model/read-stages.js';
import { sumOf, upTo } from '../../numbers.js';
import { counted } from '../../words.js';
import { evenCut, refuseDatabaseSplit } from '../reads/chunks.js';
import { toolVersionOf } from '../reads/find-program.js';
import { splitConstraints } from '../search/constraints.js';
import { decideSplit, type Decision } from '../search/decide.js';
import { stagingNotes } from '../search/staging-notes.js';
import type { PlanRequest, WorkloadPlan } from '../workload.js';
import { binsPerFile } from './bins.js';
import { type IlluminaCommand, illuminaCommand } from './command.js';
import { finishedLanes } from './finished-lanes.js';
import { type Inspected, inspectRun } from './inspect.js';
import { planAligning, type PlannedAligning } from './plan-aligning.js';
import { runProblem } from './problem.js';
import { type Settings, STATS } from './settings.js';
import { stagesOf } from './stages.js';

/** Checks that it can be written. It is made only when there is something to put in it. */
function writableFolder(name: string, { workingDirectory }: PlanRequest): string {
  const path = resolve(workingDirectory, name);
  let nearest = path;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    if (!statSync(nearest).isDirectory()) throw new Error(`${nearest} is a file, not a folder`);
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw new InputError(`${name}: cannot write the output there: ${causeOf(error)}`);
  }
  return path;
}

/** For each sample in turn, the file of each of its reads, if that has one. */
function filesOf(
  lane: Lane,
  { aligning, writesUndetermined }: IlluminaCommand,
  joinsLanes: boolean,
): (string | undefined)[] {
  const lanePart = joinsLanes ? '' : `_${laneName(lane.lane)}`;
  function fileOf({ number, folder, fileName }: Sample, read: OutputRead): string | undefined {
    const stem = join(folder, `${fileName}_S${number}`);
    const isUndetermined = number === 0;
    if (isUndetermined && (!writesUndetermined || isUnindexed(lane))) return undefined;
    if (aligning) return read.kind === 'R' ? `${stem}.${aligning.container}` : undefined;
    return `${stem}${lanePart}_${read.kind}${read.number}_001.fastq.gz`;
  }
  const slots = upTo(slotsPerSample(lane));
  return readsBySample(lane).flatMap((reads, sample) =>
    slots.map(slot => reads[slot] && fileOf(lane.samples[sample]!, reads[slot])),
  );
}

function describeProblem(
  { conversion, clustersPerTile }: Inspected,
  count: { tiles: number; files: number },
  aligning: PlannedAligning | undefined,
  kept: LaneCounts[],
  { cluster }: PlanRequest,
): Problem {
  const clusterLetters = sumOf(conversion.lanes[0]!.reads, ({ cycles }) => cycles.length);
  const aligner = aligning && {
    alignment: aligning.alignment,
    mates: matesIn(conversion.lanes[0]!),
    container: aligning.settingsFor(1).writing.container,
    keepsLanes: kept.length > 0,
    index: aligning.reference.index,
    indexingSeconds: aligning.reference.seconds,
  };
  return runProblem({ ...count, clustersPerTile, clusterLetters }, aligner, cluster);
}

/** Adds to `notes`. */
function chooseSplit(
  problem: Problem,
  command: IlluminaCommand,
  { cluster, split }: PlanRequest,
  notes: string[],
): Decision {
  // With --follow each tile gets a task, because one that has arrived should not wait for others.
  const querySegments = split.querySegments ?? (command.follows ? problem.queryUnits : undefined);
  const constraints = splitConstraints(
    { ...split, dbSegments: 1, querySegments },
    {},
    problem,
    notes,
  );
  const threads = command.aligning ? split.threads : 1;
  const decision = decideSplit(problem, cluster, { ...constraints, threads }, evenCut(problem));
  if (command.aligning) notes.push(...stagingNotes(problem, decision, cluster));
  return decision;
}

/** The lanes that an earlier run has aligned, and that this one leaves as they are. */
function keptLanes(
  outputFolder: string,
  { conversion, tiles }: Inspected,
  namesOf: (lane: Lane) => string[],
  aligning: PlannedAligning,
): LaneCounts[] {
  const tilesOf = (lane: number): number[] =>
    tiles.filter(tile => tile.lane === lane).map(({ tile }) => tile);
  const { key } = aligning.settingsFor(1);
  const finished = finishedLanes(outputFolder, conversion, tilesOf, namesOf, key);
  // The same command on the same lanes is a request to align them all again.
  return finished.length < conversion.lanes.length ? finished : [];
}

export async function planIllumina(request: PlanRequest, aligners: Tool[]): Promise<WorkloadPlan> {
  const command = illuminaCommand(request.command, aligners);
  refuseDatabaseSplit(request, 'a run folder is split by its tiles');
  const outputFolder = writableFolder(command.outputFolder, request);
  const statsFolder = command.statsFolder && writableFolder(command.statsFolder, request);
  const inspected = inspectRun(command, request.workingDirectory);
  const { conversion, absent, joinsLanes, inputs } = inspected;
  const aligning = command.aligning && (await planAligning(command.aligning, conversion, request));

  const namesOf = (lane: Lane): string[] =>
    filesOf(lane, command, joinsLanes).filter(file => file !== undefined);
  const files = [...new Set(conversion.lanes.flatMap(namesOf))];
  const kept = aligning ? keptLanes(outputFolder, inspected, namesOf, aligning) : [];
  const tiles = inspected.tiles.filter(tile => !kept.some(({ lane }) => lane === tile.lane));
  const destination = `${counted(files.length, 'file')} in ${command.outputFolder}`;
  const notes = [
    `${counted(tiles.length, 'tile')} will go into ${destination}.`,
    ...inspected.notes,
    ...kept.map(({ lane }) => `Lane ${lane} is in those files already, and is not aligned again.`),
    ...(aligning?.notes ?? []),
  ];

  const count = { tiles: tiles.length, files: files.length };
  const problem = describeProblem(inspected, count, aligning, kept, request);
  const decision = chooseSplit(problem, command, request, notes);
  const { querySegments, threads } = decision.choice;
  const timed = alignsReads(problem)
    ? outputStages(problem, request.cluster, querySegments)
    : undefined;
  const bins = timed?.passes.length ? binsPerFile(files.length) : undefined;

  const numbers = new Map(files.map((file, number) => [file, number]));
  const settings: Settings = {
    conversion,
    tiles: decision.segments.map(({ own }) => tiles.slice(own.start.offset, own.end.offset)),
    absent,
    requiresAllTiles: command.tiles.requiresAll,
    outputFolder,
    statsFolder: statsFolder || undefined,
    files,
    filesOfLanes: conversion.lanes.map(lane =>
      filesOf(lane, command, joinsLanes).map(file => numbers.get(file ?? '') ?? -1),
    ),
    level: command.level,
    aligning: aligning && { ...aligning.settingsFor(threads), kept, bins },
  };
  return {
    ...decision.summary,
    reason: aligning
      ? 'Each task converts and aligns whole tiles.'
      : 'Each task converts whole tiles.',
    tools: aligning?.programs.map(toolVersionOf) ?? [],
    inputs: [...inputs, ...(aligning?.inputs ?? [])],
    output: { path: join(outputFolder, STATS), stdout: false },
    notes,
    stages: stagesOf(
      { settings, problem, decision, aligning, timed, follows: command.follows },
      request,
    ),
    settings,
  };
}
