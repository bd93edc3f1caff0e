import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { inspectRun } from '../../../dist/workloads/illumina/inspect.js';
import { workFolder } from '../../support/command.js';
import { convert, demuxCommand, inspect, makeRun } from '../../support/conversion.js';

const parent = workFolder(t);
const RUN = {
  structure: 'Y4 I4',
  clusters: ['GATT ACGT'],
  lanes: [1, 2],
  tiles: [1101, 1102],
  sheet: [
    '[Settings]',
    'NoLaneSplitting,1',
    '[Data]',
    'Lane,Sample_ID,Sample_Name,index,Sample_Project',
    '1,id,name,ACGT,P',
  ],
};
const cwd = makeRun(parent, RUN);
const inspectLine = line => inspectRun(demuxCommand(line), cwd);
const tilesOf = ({ tiles }) => tiles.map(({ lane, tile }) => `${lane}_${tile}`).join(' ');
const BCL_CONVERT = '--bcl-input-directory run --output-directory out';

t.test(
  'flags that cannot change the reads change nothing, and say what is not written',
  async t => {
    const flags = `-l WARNING -r 4 -d 2 -p 8 -w 4 --ignore-missing-controls --no-bgzf-compression -f
    --find-adapters-with-sliding-window --aggregated-tiles AUTO --interop-dir=io --reports-dir r
    -i run/Data/Intensities/BaseCalls/ --intensities-dir run/Data/Intensities --bcl-use-hw false
    --bcl-num-parallel-tiles 1 --bcl-conversion-only true --fastq-compression-format gzip`;
    const { conversion, notes } = inspect(cwd, flags);
    t.strictSame(conversion, inspect(cwd).conversion);
    t.match(notes[0], 'not written: InterOp files (--interop-dir), HTML reports (--reports-dir).');
  },
);

t.test("bcl2fastq's defaults and abbreviations", async t => {
  t.has(demuxCommand(''), { runFolder: '.', outputFolder: 'Data/Intensities/BaseCalls' });
  t.throws(() => inspectLine('-o out'), /no RunInfo.xml; name the run folder with -R/);
  const command = demuxCommand('--runfolder run --output=out --ignore-missing-bcl --no-lane-split');
  t.has(command, { runFolder: 'run', outputFolder: 'out', joinsLanes: true });
  t.strictSame(command.ignoresMissing, { calls: true, filters: false, positions: false });
  t.throws(() => demuxCommand('--ignore-missing'), /unknown option --ignore-missing/);
});

t.test('tiles and lanes', async t => {
  const choices = {
    '--tiles s_1_1102+s_2': '1_1102 2_1101 2_1102',
    '--tiles s_1_[0-9]+2': '1_1102',
    '--tiles 1101+1102 --exclude-tiles s_1,s_2_1101': '2_1102',
    '--bcl-only-lane 2': '2_1101 2_1102',
    '--first-tile-only true': '1_1101 2_1101',
    '--bcl-only-matched-reads true': '1_1101 1_1102',
  };
  for (const [flags, tiles] of Object.entries(choices)) {
    t.equal(tilesOf(inspect(cwd, flags)), tiles, flags);
  }
  t.equal(tilesOf(inspectLine(BCL_CONVERT)), '1_1101 1_1102', 'only lanes with samples');
  t.throws(() => inspect(cwd, '--bcl-only-lane 3'), /select no tile/);
});

t.test('--strict-mode true stops at a tile without files', async t => {
  const partial = makeRun(parent, RUN);
  rmSync(join(partial, 'run/Data/Intensities/BaseCalls/L002'), { recursive: true });
  t.equal(tilesOf(inspect(partial)), '1_1101 1_1102');
  t.throws(() => inspect(partial, '--strict-mode true'), /no files: lane 2 \(tiles 1101, 1102\)/);
});

t.test("BCL Convert's names of files", async t => {
  const projects = `${BCL_CONVERT} --bcl-sampleproject-subdirectories true`;
  const paths = {
    '-R run': 'P/id/name',
    [BCL_CONVERT]: 'id',
    [projects]: 'P/id',
    [`${projects} --sample-name-column-enabled true`]: 'P/id/name',
  };
  for (const [line, path] of Object.entries(paths)) {
    const { folder, fileName } = inspectLine(line).conversion.lanes[0].samples[1];
    t.equal(join(folder, fileName), path, line);
  }
});

t.test('flags override the sample sheet', async t => {
  t.equal(inspect(cwd).joinsLanes, true);
  t.equal(inspect(cwd, '--no-lane-splitting false').joinsLanes, false);
  t.strictSame(convert(cwd, '--no-sample-sheet true').files, {
    'Undetermined R1': ['1000:1007 1:N:0:ACGT GATT'],
  });
  const { files } = convert(cwd, '--write-fastq-reverse-complement');
  t.strictSame(files['id R1'], ['1000:1007 1:N:0:ACGT AATC']);
});

t.test('files in other places', async t => {
  const other = makeRun(parent, { ...RUN, clusters: ['CCCC ACGT'] });
  const { files } = convert(cwd, `-i ${other}/run/Data/Intensities/BaseCalls`);
  t.strictSame(files['id R1'], ['1000:1007 1:N:0:ACGT CCCC']);
  cpSync(join(other, 'run/RunInfo.xml'), join(other, 'info.xml'));
  rmSync(join(other, 'run/RunInfo.xml'));
  t.equal(inspect(other, '--run-info info.xml').conversion.run.flowcell, 'FC');
  const { words } = demuxCommand('--index-sets a.csv --run-info b.xml --no-lane-splitting');
  t.strictSame(words, [
    'demux',
    '--index-sets',
    { input: 'a.csv' },
    '--run-info',
    { input: 'b.xml' },
    '--no-lane-splitting',
  ]);
});

t.test('what cannot be done is refused by name', async t => {
  const refusals = {
    '--fastq-compression-format dragen': /--fastq-compression-format dragen is not supported/,
    '--bcl-validate-sample-sheet-only true': /--bcl-validate-sample-sheet-only true .*hpcgen plan/,
    '--ora-reference ref': /unknown option --ora-reference/,
    '--first-tile-only yes': /--first-tile-only: expected true or false, got "yes"/,
    '-i calls': /--input-dir calls: only a folder that ends in Data\/Intensities\/BaseCalls/,
    '--intensities-dir positions': /--intensities-dir positions: only the folder that holds/,
    '--no-sample-sheet true --bcl-only-matched-reads true': /--no-sample-sheet makes all reads/,
  };
  for (const [flags, message] of Object.entries(refusals)) {
    t.throws(() => inspect(cwd, flags), message, flags);
  }
});
