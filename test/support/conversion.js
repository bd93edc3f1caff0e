// Makes tiny Illumina runs, and plans and converts them without starting a process.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Spool } from '../../dist/formats/spool.js';
import { CallMatrix } from '../../dist/workloads/illumina/bcl/call-matrix.js';
import { readsBySample, slotsPerSample } from '../../dist/workloads/illumina/bcl/conversion.js';
import { LaneConverter } from '../../dist/workloads/illumina/bcl/convert-tile.js';
import { statsJson, summaryLines } from '../../dist/workloads/illumina/bcl/statistics.js';
import { illuminaCommand } from '../../dist/workloads/illumina/command.js';
import { inspectRun } from '../../dist/workloads/illumina/inspect.js';
import { words } from './command.js';
import { tileOf, writeLane, writeRunInfo } from './illumina.js';

/**
 * Returns a new folder, with the run in "run". Each tile has the same clusters. A cluster is its
 * bases, with any spaces, and after "!" if it failed the filter. `sheet` is a list of lines.
 */
export function makeRun(parent, options) {
  const { structure, clusters, sheet, layout = 'bcl', lanes = [1], tiles = [1101] } = options;
  const cwd = mkdtempSync(join(parent, 'case-'));
  const made = clusters.map(text => {
    const bases = text.replace(/[ !]/g, '');
    return { bases, quality: 'F'.repeat(bases.length), passed: !text.startsWith('!') };
  });
  writeRunInfo(join(cwd, 'run'), structure, lanes, tiles);
  const contents = tiles.map(tile => tileOf(tile, made));
  for (const lane of lanes) {
    writeLane(join(cwd, 'run'), layout, lane, made[0].bases.length, contents);
  }
  writeFileSync(join(cwd, 'run/SampleSheet.csv'), sheet.join('\n'));
  return cwd;
}

export const demuxCommand = line => illuminaCommand(words(`demux ${line}`), []);

export const inspect = (cwd, options = '') => inspectRun(demuxCommand(`-R run ${options}`), cwd);

/** Each record as "X:Y[:UMI] COMMENT BASES". */
function shortRecords(text) {
  const records = text.matchAll(/^@M1:7:FC:\d+:\d+:(.*)\n(.*)\n\+\n.*\n/gm);
  return [...records].map(([, title, bases]) => `${title} ${bases}`);
}

/** Converts the first tile. `files` has the records by sample and read, as in "a R1". */
export function convert(cwd, options) {
  const { conversion, tiles } = inspect(cwd, options);
  const [lane] = conversion.lanes;
  const slots = slotsPerSample(lane);
  const streams = Int32Array.from({ length: slots * lane.samples.length }, (_, at) => at);
  const spool = new Spool(join(cwd, 'spool'), streams.length);
  const matrix = new CallMatrix(join(cwd, 'calls'), conversion.ignoresMissingCalls, 2 ** 16);
  const counts = new LaneConverter(conversion, lane, matrix, streams).convert(tiles[0].tile, spool);
  const files = {};
  for (const [sample, reads] of readsBySample(lane).entries()) {
    for (const [at, { kind, number }] of reads.entries()) {
      const text = String(Buffer.concat([...spool.read(sample * slots + at)]));
      files[`${lane.samples[sample].id} ${kind}${number}`] = shortRecords(text);
    }
  }
  spool.remove();
  const counted = [{ lane, counts }];
  return {
    files,
    stats: statsJson(conversion, counted),
    summary: summaryLines(counted).join('\n'),
  };
}
