// Bismark's coverage files, bedGraphs and cytosine report.
import { reverseComplement } from '../../../formats/bases.js';
import type { GenomeFile } from '../../../formats/genome.js';
import { GzipWriter } from '../../../formats/gzip-writer.js';
import { writeInteger } from '../../../formats/write-integer.js';
import { contextAt, MAX_BIN_LETTERS, REACH, UNKNOWN } from './calls.js';
import type { Window } from './pileup.js';

const TAB = 9;
const C = 67;
const G = 71;
/** By context: what marks its files' names, and what the report calls it. */
const INFIXES = ['', '.CHG', '.CHH'];
const REPORTED = ['CG', 'CHG', 'CHH'];
/** The endings of lines are cached for counts below this. */
const MAX_CACHED = 128;

/** Each context has a coverage file and a bedGraph. The report comes last. */
export const FILE_ENDINGS = [
  ...INFIXES.flatMap(infix => [`${infix}.bismark.cov.gz`, `${infix}.bedGraph.gz`]),
  '.CX_report.txt.gz',
];

/** The ends of a cytosine's three lines, which most cytosines share with many others. */
interface Endings {
  coverage: string;
  graph: string;
  report: string;
}

function endingsFor(methylated: number, unmethylated: number): Endings {
  const percent = Number(((100 * methylated) / (methylated + unmethylated)).toPrecision(15));
  return {
    coverage: `\t${percent}\t${methylated}\t${unmethylated}\n`,
    graph: `\t${percent}\n`,
    report: `\t${methylated}\t${unmethylated}\t`,
  };
}

class CytosineFiles {
  readonly #writers: GzipWriter[];
  readonly #bases = Buffer.allocUnsafeSlow(MAX_BIN_LETTERS + REACH + 4);
  readonly #endings = Array.from<Endings | undefined>({ length: MAX_CACHED ** 2 });
  readonly #trinucleotides = new Map<number, string>();

  constructor(
    stem: string,
    private readonly genome: GenomeFile,
    isFirst: boolean,
  ) {
    this.#writers = FILE_ENDINGS.map(ending => new GzipWriter(stem + ending));
    if (!isFirst) return;
    for (const context of INFIXES.keys()) {
      this.#writers[2 * context + 1]!.text('track type=bedGraph\n');
    }
  }

  async write({ counts, origin, start, end }: Window): Promise<void> {
    const { contigs } = this.genome;
    for (let place = start; place < end;) {
      const contig = contigs.at(place);
      const first = place - contigs.starts[contig]!;
      const length = Math.min(end, contigs.starts[contig + 1]!) - place;
      // A context reaches two bases to either side.
      this.genome.read(contig, first - 2, length + 4, this.#bases);
      const name = `${contigs.list[contig]!.name}\t`;
      for (let at = 0; at < length;) {
        at = this.#writeSome(name, first, at, length, counts.subarray(2 * (place - origin)));
        for (const writer of this.#writers) if (writer.full) await writer.flush();
      }
      place += length;
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#writers.map(writer => writer.close()));
  }

  /** Goes on until a writer is full, and returns how far it got. */
  #writeSome(name: string, first: number, at: number, length: number, counts: Uint32Array): number {
    const bases = this.#bases;
    const report = this.#writers.at(-1)!;
    for (let full = false; at < length && !full; at++) {
      const base = bases[at + 2];
      const context = base === C || base === G ? contextAt(bases, at + 2) : UNKNOWN;
      if (context === UNKNOWN) continue;
      const unmethylated = counts[2 * at]!;
      const methylated = counts[2 * at + 1]!;
      const isCacheable = methylated < MAX_CACHED && unmethylated < MAX_CACHED;
      const key = methylated * MAX_CACHED + unmethylated;
      let endings = isCacheable ? this.#endings[key] : undefined;
      if (!endings) {
        endings = endingsFor(methylated, unmethylated);
        if (isCacheable) this.#endings[key] = endings;
      }
      const position = first + at + 1;
      report.text(name);
      report.length = writeInteger(report.bytes, report.length, position);
      report.text(base === C ? '\t+' : '\t-');
      report.text(endings.report);
      report.text(this.#contextText(at + 2, context));
      full = report.full;
      if (methylated + unmethylated === 0) continue;
      full = this.#writeSpan(2 * context, name, position, position, endings.coverage) || full;
      full = this.#writeSpan(2 * context + 1, name, position - 1, position, endings.graph) || full;
    }
    return at;
  }

  /** Returns whether the writer is now full. */
  #writeSpan(file: number, name: string, start: number, end: number, ending: string): boolean {
    const writer = this.#writers[file]!;
    writer.text(name);
    const tab = writeInteger(writer.bytes, writer.length, start);
    writer.bytes[tab] = TAB;
    writer.length = writeInteger(writer.bytes, tab + 1, end);
    writer.text(ending);
    return writer.full;
  }

  #contextText(at: number, context: number): string {
    const bases = this.#bases;
    const from = bases[at] === C ? at : at - 2;
    const key =
      (bases[at]! << 21) | (bases[from]! << 14) | (bases[from + 1]! << 7) | bases[from + 2]!;
    let text = this.#trinucleotides.get(key);
    if (text === undefined) {
      const forward = bases.toString('latin1', from, from + 3);
      const trinucleotide = from === at ? forward : reverseComplement(forward);
      text = `${REPORTED[context]}\t${trinucleotide}\n`;
      this.#trinucleotides.set(key, text);
    }
    return text;
  }
}

/** `isFirst` says that these are whole files, or their first parts. */
export async function writeCytosineFiles(
  windows: Iterable<Window>,
  genome: GenomeFile,
  stem: string,
  isFirst: boolean,
): Promise<void> {
  const files = new CytosineFiles(stem, genome, isFirst);
  for (const window of windows) await files.write(window);
  await files.close();
}
