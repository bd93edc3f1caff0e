// What a conversion counted: as bcl2fastq's Stats.json, and for people.
import { reverseComplement } from '../../../formats/bases.js';
import { sumOf } from '../../../numbers.js';
import { tableLines } from '../../../table.js';
import { counted, grouped } from '../../../words.js';
import {
  type Barcode,
  type Conversion,
  isUnindexed,
  type Lane,
  type OutputRead,
  poolOf,
  readsBySample,
  slotsPerSample,
} from './conversion.js';
import { mostCommon, type LaneCounts, METRICS } from './counts.js';

/** How many of each lane's unknown indexes are in Stats.json, and in the summary. */
const MAX_UNKNOWN = { stored: 1000, shown: 5 };

export interface CountedLane {
  lane: Lane;
  counts: LaneCounts;
}

interface ReadMetric {
  ReadNumber: number;
  Yield: number;
  YieldQ30: number;
  QualityScoreSum: number;
  TrimmedBases: number;
}

interface SampleResult {
  NumberReads: number;
  Yield: number;
  ReadMetrics: ReadMetric[];
}

function sampleResult(metrics: number[], reads: OutputRead[], NumberReads: number): SampleResult {
  const ReadMetrics: ReadMetric[] = [];
  for (const [read, { kind, number }] of reads.entries()) {
    if (kind !== 'R') continue;
    const own = metrics.slice(METRICS * read, METRICS * (read + 1));
    const [Yield = 0, YieldQ30 = 0, QualityScoreSum = 0, TrimmedBases = 0] = own;
    ReadMetrics.push({ ReadNumber: number, Yield, YieldQ30, QualityScoreSum, TrimmedBases });
  }
  return {
    NumberReads,
    Yield: sumOf(ReadMetrics, ({ Yield }) => Yield),
    ReadMetrics,
  };
}

function sampleResults({ lane, counts }: CountedLane): SampleResult[] {
  const perSample = METRICS * slotsPerSample(lane);
  return readsBySample(lane).map((reads, sample) => {
    const metrics = counts.metrics.slice(perSample * sample, perSample * (sample + 1));
    return sampleResult(metrics, reads, counts.reads[sample]!);
  });
}

/** For each of a sample's barcodes: its reads by their number of mismatches. */
function indexMetrics({ lane, counts }: CountedLane, sample: number): object[] {
  const metrics: object[] = [];
  for (const [at, barcode] of lane.barcodes.entries()) {
    if (barcode.sample !== sample) continue;
    const { indexes } = poolOf(lane, barcode);
    const maxMismatches = Math.max(0, ...indexes.map(({ mismatches }) => mismatches));
    const byMismatches = counts.barcodes.slice(3 * at, 3 * at + maxMismatches + 1);
    metrics.push({
      IndexSequence: barcode.indexes.filter(Boolean).join('+'),
      MismatchCounts: { ...byMismatches },
    });
  }
  return metrics;
}

function laneResult(countedLane: CountedLane): object {
  const { lane, counts } = countedLane;
  const isIndexed = !isUnindexed(lane);
  const results = sampleResults(countedLane);
  const demuxResults = lane.samples.map(({ id, name }, sample) => ({
    SampleId: id,
    SampleName: name,
    IndexMetrics: isIndexed ? indexMetrics(countedLane, sample) : undefined,
    ...results[sample],
  }));
  // The first sample is the undetermined reads.
  return {
    LaneNumber: lane.lane,
    TotalClustersRaw: counts.clusters,
    TotalClustersPF: counts.passed,
    Yield: sumOf(results, ({ Yield }) => Yield),
    DemuxResults: demuxResults.slice(1),
    Undetermined: isIndexed ? results[0] : undefined,
  };
}

/** The reads and the indexes, in the order in which the instrument reads them. */
function readInfos({ reads, indexes }: Lane): object[] {
  const templates = reads.filter(({ kind }) => kind === 'R');
  const all = [
    ...templates.map(({ number, cycles }) => ({ number, cycles, isIndex: false })),
    ...indexes.map(({ cycles }, at) => ({ number: at + 1, cycles, isIndex: true })),
  ];
  all.sort((a, b) => a.cycles[0]! - b.cycles[0]!);
  return all.map(({ number, cycles, isIndex }) => ({
    Number: number,
    NumCycles: cycles.length,
    IsIndexedRead: isIndex,
  }));
}

export function statsJson({ run }: Conversion, lanes: CountedLane[]): object {
  return {
    Flowcell: run.flowcell,
    RunNumber: Number(run.number) || 0,
    RunId: run.id,
    ReadInfosForLanes: lanes.map(({ lane }) => ({
      LaneNumber: lane.lane,
      ReadInfos: readInfos(lane),
    })),
    ConversionResults: lanes.map(laneResult),
    UnknownBarcodes: lanes.map(({ lane, counts }) => ({
      Lane: lane.lane,
      Barcodes: Object.fromEntries(mostCommon(Object.entries(counts.unknown), MAX_UNKNOWN.stored)),
    })),
  };
}

/** The ways in which a sheet may have its indexes reverse-complemented by mistake. */
const REVERSALS = [
  { i7: false, i5: true, how: 'index2 reverse-complemented; see --i5-orientation' },
  { i7: true, i5: false, how: 'index reverse-complemented' },
  { i7: true, i5: true, how: 'both indexes reverse-complemented' },
];

function hintFor(unknownIndex: string, lane: Lane): string {
  const letters = unknownIndex.replace('+', '');
  const shownCycles = lane.indexes.flatMap(({ cycles }) => cycles);
  function fits(barcode: Barcode, at: number, reversed: boolean): boolean {
    const index = barcode.indexes[at] ?? '';
    const cycles = poolOf(lane, barcode).indexes[at]?.cycles ?? [];
    const seen = cycles.map(cycle => letters[shownCycles.indexOf(cycle)]).join('');
    return seen.startsWith(reversed ? reverseComplement(index) : index);
  }
  for (const { i7, i5, how } of REVERSALS) {
    const found = lane.barcodes.find(barcode => fits(barcode, 0, i7) && fits(barcode, 1, i5));
    if (found) return `would match ${lane.samples[found.sample]!.id} with ${how}`;
  }
  return '';
}

interface SampleTotal {
  number: number;
  label: string;
  reads: number;
  bases: number;
  q30Bases: number;
}

/** Each sample's counts over all lanes, with the undetermined reads last. */
function sampleTotals(lanes: CountedLane[]): SampleTotal[] {
  const totals = new Map<string, SampleTotal>();
  for (const countedLane of lanes) {
    const results = sampleResults(countedLane);
    for (const [sample, { number, id }] of countedLane.lane.samples.entries()) {
      const { NumberReads, Yield, ReadMetrics } = results[sample]!;
      const label = id.replace(/\p{Cc}/gu, ' ');
      const key = `${number} ${label}`;
      const total = totals.get(key) ?? { number, label, reads: 0, bases: 0, q30Bases: 0 };
      total.reads += NumberReads;
      total.bases += Yield;
      total.q30Bases += sumOf(ReadMetrics, ({ YieldQ30 }) => YieldQ30);
      totals.set(key, total);
    }
  }
  const rankOf = ({ number }: SampleTotal): number => (number === 0 ? Infinity : number);
  return [...totals.values()].sort((a, b) => rankOf(a) - rankOf(b));
}

function percentOf(part: number, whole: number): string {
  if (whole === 0) return '-';
  const percent = (100 * part) / whole;
  return `${percent.toFixed(1)}%`;
}

function sampleTable(lanes: CountedLane[]): string[] {
  const totals = sampleTotals(lanes);
  const allReads = sumOf(totals, ({ reads }) => reads);
  const rows = totals.map(({ label, reads, bases, q30Bases }) => [
    label,
    grouped(reads),
    percentOf(reads, allReads),
    grouped(bases),
    percentOf(q30Bases, bases),
  ]);
  return tableLines([['sample', 'reads', 'share', 'yield', 'Q30'], ...rows]);
}

function unknownIndexLines({ lane, counts }: CountedLane): string[] {
  const shown = mostCommon(Object.entries(counts.unknown), MAX_UNKNOWN.shown);
  return shown.map(([index, count]) =>
    `  lane ${lane.lane}: ${index} ${counted(count, 'time')} ${hintFor(index, lane)}`.trimEnd(),
  );
}

export function summaryLines(lanes: CountedLane[]): string[] {
  const clusters = sumOf(lanes, ({ counts }) => counts.clusters);
  const passed = sumOf(lanes, ({ counts }) => counts.passed);
  const lines = [
    `${grouped(passed)} of ${counted(clusters, 'cluster')} passed the filter.`,
    ...sampleTable(lanes),
  ];

  const unknown = lanes.flatMap(unknownIndexLines);
  if (unknown.length > 0) lines.push('The most common unknown indexes:', ...unknown);

  const missing = sumOf(lanes, ({ counts }) => counts.missingFiles);
  if (missing > 0) {
    const files = counted(missing, 'missing or damaged file was', 'missing or damaged files were');
    lines.push(`Warning: ${files} read as N. The tasks' logs name them.`);
  }
  const unfiltered = sumOf(lanes, ({ counts }) => counts.missingFilters ?? 0);
  if (unfiltered > 0) {
    const tiles = counted(unfiltered, 'tile');
    lines.push(
      `Warning: the filter is missing or damaged for ${tiles}, where all clusters count as passed.`,
    );
  }
  const unplaced = sumOf(lanes, ({ counts }) => counts.missingPositions ?? 0);
  if (unplaced > 0) {
    const tiles = counted(unplaced, 'tile');
    lines.push(
      `Warning: the positions are missing or damaged for ${tiles}, ` +
        `where read names have X = 0 and Y = the cluster's number.`,
    );
  }
  return lines;
}
