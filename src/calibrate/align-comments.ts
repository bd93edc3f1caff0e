// The YAML writer leaves one space before a comment, wherever that stood.

/** A line's key or item, and the comment after it. */
const COMMENTED = /^(\s*[^\s#].*?)\s+(#.*)$/;

/** It stays the same when the line's value changes. */
function identityOf(content: string, comment: string): string {
  const [key] = content.trim().split(':');
  return `${key} ${comment.trimEnd()}`;
}

/** Moves the comments at the ends of `text`'s lines back to their columns in `original`. */
export function alignComments(text: string, original: string): string {
  const originalLines = new Set(original.split('\n'));
  const columns = new Map<string, number>();
  for (const line of originalLines) {
    const [, content, comment] = COMMENTED.exec(line) ?? [];
    if (content && comment) columns.set(identityOf(content, comment), line.length - comment.length);
  }
  const align = (line: string): string => {
    const [, content, comment] = COMMENTED.exec(line) ?? [];
    if (!content || !comment || originalLines.has(line)) return line;
    const column = columns.get(identityOf(content, comment));
    return column === undefined ? line : `${content.padEnd(column - 1)} ${comment}`;
  };
  return text.split('\n').map(align).join('\n');
}
