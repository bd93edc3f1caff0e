// Joins the tasks' parts of one output. The check joins its halves with the same code.
import { statSync } from 'node:fs';
import { ToolError } from '../../errors.js';
import type { ByteWriter } from '../../formats/byte-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { EXIT_REFUSED } from '../../run-folder/records.js';
import { counted } from '../../words.js';
import { quoteDifference } from './difference.js';
import { ignoredPattern, withoutIgnored } from './ignored-text.js';
import { joinGff3, type Part } from './join-gff3.js';
import { lacksFinalLineFeed } from './open-ended.js';
import { optionFor, type Output, type Settings } from './settings.js';

const HEADER_BUFFER_BYTES = 2 ** 12;

/** For a result that another attempt would not change. */
export function refusal(...lines: string[]): ToolError {
  return new ToolError(lines.join('\n'), EXIT_REFUSED);
}

export function firstLines(path: string, count: number): string[] {
  const reader = new LineReader(path, HEADER_BUFFER_BYTES);
  const lines: string[] = [];
  while (lines.length < count) {
    const line = reader.line();
    if (line === undefined) break;
    lines.push(line);
  }
  return lines;
}

/** Writes the first part's header, and moves each part's start past its own. */
function takeHeaders(
  parts: Part[],
  output: Output,
  settings: Settings,
  writer: ByteWriter,
): string[] {
  const pattern = ignoredPattern(settings.ignore);
  function compared(line = ''): string {
    const isOpen = output.addsLineFeeds && line !== '' && !line.endsWith('\n');
    return withoutIgnored(isOpen ? `${line}\n` : line, pattern);
  }
  const header = firstLines(parts[0]!.path, output.headerLines);
  const headerText = header.join('');
  writer.text(headerText);
  parts[0]!.start = headerText.length;

  const option = optionFor(output, '--header-lines', String(output.headerLines));
  let differing = 0;
  for (const part of parts.slice(1)) {
    const own = firstLines(part.path, output.headerLines);
    const differsAt = (_: string, at: number): boolean =>
      compared(own[at]) !== compared(header[at]);
    const at = (own.length > header.length ? own : header).findIndex(differsAt);
    if (at === -1) {
      part.start = own.join('').length;
    } else if (settings.checks) {
      throw refusal(
        `${output.title}: with "${option}", the parts must begin alike, ` +
          `but line ${at + 1} differs:`,
        ...quoteDifference([parts[0]!.title, header[at]], [part.title, own[at]]),
        'Correct --header-lines, or give the text that may differ with --ignore REGEX.',
        'To run anyway, add --no-check after "each". Headers that differ are then kept.',
      );
    } else {
      differing++;
    }
  }
  if (differing === 0) return [];
  return [
    `Warning: ${output.title}: the header differs in ${counted(differing, 'part')}, ` +
      'so those lines were kept.',
  ];
}

function copyBodies(parts: Part[], { addsLineFeeds }: Output, writer: ByteWriter): void {
  let isWithinLine = false;
  for (const [at, { path, start }] of parts.entries()) {
    if (at > 0 && start === statSync(path).size) continue;
    if (isWithinLine && addsLineFeeds) writer.text('\n');
    writer.file(path, start);
    isWithinLine = lacksFinalLineFeed(path);
  }
}

/**
 * `parts` need no `start`. An empty one has no header, as when a tool finds nothing. Returns notes
 * for the user.
 */
export function joinParts(
  parts: Omit<Part, 'start'>[],
  output: Output,
  settings: Settings,
  writer: ByteWriter,
  scratch: string,
): string[] {
  const filled = parts.filter(({ path }) => statSync(path).size > 0);
  const bodies = filled.map(part => ({ ...part, start: 0 }));
  if (bodies.length === 0) return [];
  const notes = takeHeaders(bodies, output, settings, writer);
  if (output.join === 'plain') {
    copyBodies(bodies, output, writer);
    return notes;
  }

  const duplicates = joinGff3(bodies, writer, scratch);
  if (!duplicates) return notes;
  const problem =
    `${output.title}: different parts use the same GFF3 ID, so the command probably numbers its ` +
    `features. This affects ${counted(duplicates.count, 'ID')}, such as "${duplicates.example}".`;
  if (settings.allowsDuplicateIds) return [...notes, `Warning: ${problem}`];
  throw refusal(
    problem,
    'To run anyway, add --allow-duplicate-ids after "each", or --no-check to skip every check.',
  );
}
