import * as z from 'zod';
import { nearestWord } from '../nearest.js';

/** The schedulers' own words for our keys, which no spelling distance would find. */
const SYNONYMS = new Map([
  ['partition', 'queue'],
  ['partitions', 'nodeTypes'],
  ['queues', 'nodeTypes'],
  ['gres', 'directives'],
  ['gpus', 'directives'],
  ['project', 'account'],
  ['modules', 'setup'],
  ['container', 'commandPrefix'],
  ['apptainer', 'commandPrefix'],
  ['singularity', 'commandPrefix'],
  ['cpus', 'coresPerNode'],
  ['ppn', 'coresPerNode'],
  ['ram', 'memoryPerNode'],
]);

const normalised = (key: string): string => key.toLowerCase().replace(/[^a-z]/g, '');

function keysAt(schema: unknown, path: PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  if (path.length === 0) return Object.keys(schema.shape);
  return keysAt(schema.shape[String(path[0])], path.slice(1));
}

/** The key that was most likely meant by an unknown one in the section at `path`, if any. */
export function nearestKey(
  schema: z.ZodType,
  path: PropertyKey[],
  unknown: string,
): string | undefined {
  const keys = keysAt(schema, path);
  const wanted = normalised(SYNONYMS.get(normalised(unknown)) ?? unknown);
  // A line that lost its indentation names a key of a section.
  const nested = keys.flatMap(section =>
    keysAt(schema, [...path, section])
      .filter(key => normalised(key) === wanted)
      .map(key => `${section}.${key}`),
  );
  const spellings = keys.map(normalised);
  const nearest = nearestWord(wanted, spellings);
  return keys[spellings.indexOf(wanted)] ?? nested[0] ?? keys[spellings.indexOf(nearest ?? '')];
}
