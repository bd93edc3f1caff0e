import { XMLParser, XMLValidator } from 'fast-xml-parser';
import * as z from 'zod';
import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import { RUN_INFO_FILE } from './text-files.js';
import { upTo } from '../../../numbers.js';
import type { Tile } from './conversion.js';

const count = z.coerce.number().int().min(0).max(10_000);
/** These go into every read's name. */
const word = z.string().transform(text => text.replace(/[^\w.-]/g, '_').slice(0, 60));
const readSchema = z.object({
  Number: count.optional(),
  NumCycles: count,
  IsIndexedRead: z.string(),
  IsReverseComplement: z.string().optional(),
});
/** The parser gives an empty element as an empty string. */
const empty = z.literal('');
const tilesSchema = z.object({ Tile: z.array(z.string().regex(/^\d+_\d+$/)) });
const tileSetSchema = z.object({ Tiles: tilesSchema.or(empty).optional() });
const layoutSchema = z.object({
  LaneCount: count.max(999),
  SurfaceCount: count.max(9).default(0),
  SwathCount: count.max(9).default(0),
  TileCount: count.max(999).default(0),
  TileSet: tileSetSchema.or(empty).optional(),
});
type Layout = z.infer<typeof layoutSchema>;

const runSchema = z.object({
  Id: z.string().default(''),
  Number: word.default('0'),
  Flowcell: word.default(''),
  Instrument: word.default(''),
  Reads: z.object({ Read: z.array(readSchema) }),
  FlowcellLayout: layoutSchema,
});
type RunElement = z.infer<typeof runSchema>;

const schema = z.object({ RunInfo: z.object({ Run: runSchema }) });

export interface RunRead {
  /** From 1, across all reads. */
  firstCycle: number;
  cycles: number;
  isIndex: boolean;
  /** Undefined if the file does not say. */
  isReverseComplement: boolean | undefined;
}

export interface RunInfo {
  id: string;
  number: string;
  flowcell: string;
  instrument: string;
  reads: RunRead[];
  lanes: number[];
  /** The file's own list or, where it has none, those that the flow cell's layout implies. */
  tiles: Tile[];
  listsTiles: boolean;
}

const MAX_CAUSE_CHARACTERS = 120;

function parseRunElement(text: string, name: string): RunElement {
  const { fix } = RUN_INFO_FILE;
  const validity = XMLValidator.validate(text.trim());
  if (validity !== true) {
    const cause = excerpt(validity.err.msg.replace(/\s+/g, ' '), MAX_CAUSE_CHARACTERS);
    throw new InputError(
      `${name}:${validity.err.line}: incomplete or invalid XML (${cause}); ${fix}`,
    );
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    parseTagValue: false,
    processEntities: false,
    isArray: tag => tag === 'Read' || tag === 'Tile',
  });
  const { data, error } = schema.safeParse(parser.parse(text));
  if (data) return data.RunInfo.Run;
  const element = error.issues[0]!.path.join('/');
  throw new InputError(`${name}: ${element} is missing or wrong; ${fix}`);
}

function readsOf({ Reads }: RunElement): RunRead[] {
  const reads: RunRead[] = [];
  let firstCycle = 1;
  for (const read of Reads.Read.toSorted((a, b) => (a.Number ?? 0) - (b.Number ?? 0))) {
    if (read.NumCycles === 0) continue;
    const mark = read.IsReverseComplement;
    reads.push({
      firstCycle,
      cycles: read.NumCycles,
      isIndex: /^y/i.test(read.IsIndexedRead),
      isReverseComplement: mark ? /^y/i.test(mark) : undefined,
    });
    firstCycle += read.NumCycles;
  }
  return reads;
}

const fromOne = (last: number): number[] => upTo(last).map(at => at + 1);

/** An entry is "LANE_TILE". */
function listedTiles({ TileSet }: Layout): Tile[] {
  if (!TileSet || !TileSet.Tiles) return [];
  return [...new Set(TileSet.Tiles.Tile)].map(entry => {
    const [lane, tile] = entry.split('_').map(Number);
    return { lane: lane!, tile: tile! };
  });
}

/** A tile's number has a digit for the surface, one for the swath, and two for its place. */
function impliedTiles(layout: Layout, lanes: number[]): Tile[] {
  const numbers: number[] = [];
  for (const surface of fromOne(layout.SurfaceCount)) {
    for (const swath of fromOne(layout.SwathCount)) {
      for (const place of fromOne(layout.TileCount)) {
        numbers.push(1000 * surface + 100 * swath + place);
      }
    }
  }
  return lanes.flatMap(lane => numbers.map(tile => ({ lane, tile })));
}

export function parseRunInfo(text: string, name: string): RunInfo {
  const run = parseRunElement(text, name);
  const layout = run.FlowcellLayout;
  const listed = listedTiles(layout);
  const listsTiles = listed.length > 0;
  const lanes = [...new Set([...fromOne(layout.LaneCount), ...listed.map(({ lane }) => lane)])];
  return {
    id: run.Id,
    number: run.Number,
    flowcell: run.Flowcell,
    instrument: run.Instrument,
    reads: readsOf(run),
    lanes,
    tiles: listsTiles ? listed : impliedTiles(layout, lanes),
    listsTiles,
  };
}
