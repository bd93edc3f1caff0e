// {input}, {output}, {output:NAME} and {threads}, anywhere in a word. Other braces are the
// command's own, as is a shell's ${input}.
const PLACEHOLDER = /(?<!\$)\{(input|threads|output(?::[\w-]+)?)\}/g;

/** As the command spells it, without braces. The unnamed output has the name "". */
export function outputPlaceholder(name: string): string {
  return name ? `output:${name}` : 'output';
}

export function placeholdersIn(words: string[]): Set<string> {
  const matches = words.flatMap(word => [...word.matchAll(PLACEHOLDER)]);
  return new Set(matches.map(match => match[1]!));
}

/** It takes one pass, so that no value is read as a placeholder. */
export function fillPlaceholders(words: string[], values: Map<string, string>): string[] {
  return words.map(word => word.replace(PLACEHOLDER, (_, name: string) => values.get(name)!));
}
