import { readFile } from 'node:fs/promises';
import { closest } from 'fastest-levenshtein';
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import { z } from 'zod';
import { causeOf, InputError } from '../errors.js';
import { type Profile, profileSchema } from './profile-schema.js';

export async function readProfileText(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new InputError(`${path}: cannot read the cluster profile: ${causeOf(error)}`);
  });
  const mark = bytes.toString('hex', 0, 2);
  const encoding = mark === 'fffe' || bytes[1] === 0 ? 'utf-16le' : mark === 'feff' || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n');
}

export async function readProfile(path: string): Promise<Profile> {
  return parseProfile(await readProfileText(path), path);
}

/** Reads a cluster profile, or throws one error that lists every fault with its line. */
export function parseProfile(text: string, fileName: string): Profile {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, schema: 'failsafe', prettyErrors: false });
  const place = (offset: number): string => `${fileName}:${lineCounter.linePos(offset).line}`;
  const [syntax] = document.errors;
  if (syntax) throw new InputError(`${place(syntax.pos[0])}: not valid YAML: ${syntax.message}`);

  const result = profileSchema.safeParse(withoutBlanks(document.toJS() ?? {}));
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap(describeIssue);
  const lines = faults.map(({ path, message }) => ({ offset: offsetOf(document, path), message })).sort((a, b) => a.offset - b.offset);
  throw new InputError(lines.map(({ offset, message }) => `${place(offset)}: ${message}`).join('\n'));
}

/** A key with nothing after it is as good as absent. */
function withoutBlanks(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== null && item !== '' && item !== '~' && item !== 'null');
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutBlanks(item)]));
}

function describeIssue(issue: z.core.$ZodIssue): { path: PropertyKey[]; message: string }[] {
  if (issue.code !== 'unrecognized_keys') {
    return [{ path: issue.path, message: `${issue.path.join('.') || 'the profile'}: ${issue.message}` }];
  }
  return issue.keys.map(key => {
    const path = [...issue.path, key];
    return { path, message: `unknown key "${path.join('.')}"; did you mean "${closest(key, keysAt(profileSchema, issue.path))}"?` };
  });
}

function keysAt(schema: unknown, path: PropertyKey[]): string[] {
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  return path.length === 0 ? Object.keys(schema.shape) : keysAt(schema.shape[String(path[0])], path.slice(1));
}

function offsetOf(document: Document, path: PropertyKey[]): number {
  const parent: unknown = document.getIn(path.slice(0, -1), true);
  const key = isMap(parent) ? parent.items.find(item => isScalar(item.key) && item.key.value === path.at(-1))?.key : parent;
  return (isNode(key) ? key.range?.[0] : undefined) ?? 0;
}
