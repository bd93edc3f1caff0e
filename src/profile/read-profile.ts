import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml';
import type { z } from 'zod';
import { InputError } from '../errors.js';
import { excerpt } from '../printable.js';
import { Problems } from '../problems.js';
import { nearestKey } from './nearest-key.js';
import { readProfileText } from './profile-file.js';
import { type Profile, profileSchema, type SchedulerName } from './profile-schema.js';
import { oneOf } from './profile-values.js';
import { describeTabs } from './tabs.js';

const BLANK_VALUES: unknown[] = [null, '', '~', 'null'];
/** The later ones mostly follow from the first. */
const MAX_SYNTAX_ERRORS = 3;
const MAX_SYNTAX_CHARACTERS = 160;
const INDENTATION_CODES = ['BAD_INDENT', 'BLOCK_AS_IMPLICIT_KEY', 'MULTILINE_IMPLICIT_KEY'];
const BAD_INDENTATION =
  'not valid YAML: check the spaces at the start of this line, and the colon after its key. ' +
  'A main key, such as "setup:", has no space before it. The lines that belong to it follow it, ' +
  'each with two spaces';
const UNKNOWN_ALIAS =
  '"*" refers to an earlier "&" anchor, and there is none of this name; put the value in quotes';

export async function readProfile(
  path: string,
  schedulers?: readonly SchedulerName[],
): Promise<Profile> {
  return parseProfile(await readProfileText(path), path, schedulers);
}

interface Problem {
  offset: number;
  message: string;
}

/**
 * Reads a cluster profile, or throws one error that lists the problems with their lines.
 * `schedulers` holds the names that it may give, from the registry. Without them, any name passes.
 */
export function parseProfile(
  text: string,
  fileName: string,
  schedulers?: readonly SchedulerName[],
): Profile {
  const lineCounter = new LineCounter();
  const plainText = withPlainSpaces(text);
  const document = parseDocument(plainText, {
    lineCounter,
    schema: 'failsafe',
    prettyErrors: false,
    logLevel: 'error',
  });
  const hasValidSyntax = document.errors.every(({ code }) => code === 'DUPLICATE_KEY');
  const tabMessage = !hasValidSyntax && describeTabs(plainText, document, fileName);
  if (tabMessage) throw new InputError(tabMessage);
  const [firstError] = document.errors;
  if (firstError && INDENTATION_CODES.includes(firstError.code)) {
    const offset = afterComments(plainText, firstError.pos[0]);
    throw errorListing([{ offset, message: BAD_INDENTATION }], lineCounter, fileName);
  }
  const errors = hasValidSyntax ? document.errors : document.errors.slice(0, MAX_SYNTAX_ERRORS);
  const problems = [...errors.map(describeSyntax), ...findWrongValues(document)];
  // Broken syntax leaves keys in the wrong places, and complaints about those would mislead.
  const readable = hasValidSyntax && !problems.some(({ message }) => message === UNKNOWN_ALIAS);
  if (readable) {
    const schema = schedulers
      ? profileSchema.extend({ scheduler: oneOf(schedulers) })
      : profileSchema;
    const result = schema.safeParse(withoutBlanks(document.toJS() ?? {}));
    if (result.success && problems.length === 0) return result.data;
    for (const { path, message } of result.error?.issues.flatMap(describeIssue) ?? []) {
      problems.push({ offset: offsetOf(document, path), message });
    }
  }
  throw errorListing(problems, lineCounter, fileName);
}

function errorListing(problems: Problem[], lineCounter: LineCounter, fileName: string): InputError {
  const listing = new Problems(fileName);
  const seen = new Set<string>();
  for (const { offset, message } of problems.toSorted((a, b) => a.offset - b.offset)) {
    const { line } = lineCounter.linePos(offset);
    const key = `${line} ${message}`;
    if (!seen.has(key)) listing.add(line, message);
    seen.add(key);
  }
  return listing.toError();
}

/**
 * Text pasted from a web page or a word processor has spaces that YAML takes for letters, and marks
 * that nobody sees.
 */
export function withPlainSpaces(text: string): string {
  return text
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .replace(/[\u200b\ufeff]/g, '')
    .replaceAll('\x1a', '');
}

/** The parser places an error at the comments that come before the line at fault. */
function afterComments(text: string, offset: number): number {
  const [skipped] = /^(?:\s|#.*)*/.exec(text.slice(offset))!;
  return offset + skipped.length;
}

function describeSyntax({ code, pos, message }: YAMLError): Problem {
  if (code === 'DUPLICATE_KEY') {
    return { offset: pos[0], message: 'this key is given twice; keep one' };
  }
  if (code === 'MULTIPLE_DOCS') {
    return { offset: pos[0], message: 'a second YAML document begins here; a profile holds one' };
  }
  return { offset: pos[0], message: `not valid YAML: ${excerpt(message, MAX_SYNTAX_CHARACTERS)}` };
}

/** Values that are valid YAML, but cannot be what was meant. */
function findWrongValues(document: Document): Problem[] {
  const problems: Problem[] = [];
  visit(document, {
    Alias(_, node, ancestors) {
      const target = node.resolve(document);
      if (!target || ancestors.includes(target)) {
        problems.push({ offset: node.range?.[0] ?? 0, message: UNKNOWN_ALIAS });
      }
    },
    Scalar(_, { value, range, type }) {
      const offset = range?.[0] ?? 0;
      if (String(value).includes('\ufffd')) {
        problems.push({ offset, message: 'this line is not UTF-8; save the file as UTF-8' });
      } else if (type === 'PLAIN' && /^[\u2018\u201c\u201e]/.test(String(value))) {
        problems.push({
          offset,
          message: 'curly quotes would become part of the value; use straight ones',
        });
      }
    },
  });
  return problems;
}

/** A key with nothing after it is as good as absent. */
function withoutBlanks(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutBlanks);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).filter(([, item]) => !BLANK_VALUES.includes(item));
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutBlanks(item)]));
}

function describeIssue(issue: z.core.$ZodIssue): { path: PropertyKey[]; message: string }[] {
  if (issue.code !== 'unrecognized_keys') {
    const place = excerpt(issue.path.join('.')) || 'the profile';
    return [{ path: issue.path, message: `${place}: ${issue.message}` }];
  }
  return issue.keys.map(key => {
    const path = [...issue.path, key];
    const nearest = nearestKey(profileSchema, issue.path, key);
    const fix = nearest ? `did you mean "${nearest}"?` : 'docs/cluster-profile.md lists the keys';
    return { path, message: `unknown key "${excerpt(path.join('.'))}"; ${fix}` };
  });
}

/** The node of a map's key, or of a list's item. */
function childOf(parent: unknown, name: PropertyKey | undefined): unknown {
  if (isSeq(parent)) return parent.items[Number(name)];
  if (!isMap(parent)) return undefined;
  return parent.items.findLast(({ key }) => isScalar(key) && key.value === name)?.key;
}

function offsetOf(document: Document, path: PropertyKey[]): number {
  const parent: unknown = document.getIn(path.slice(0, -1), true);
  const node = childOf(parent, path.at(-1)) ?? parent;
  if (!isNode(node)) return 0;
  return node.range?.[0] ?? 0;
}
