import { readFileSync } from 'node:fs';
import { installedPath } from '../installation.js';

/** Fills a template's {{placeholders}} in one pass, so that no value is read as a template. An empty value takes its line along. */
export function fillTemplate(name: string, values: Record<string, string | number>): string {
  const valueOf = (key: string): string => {
    if (!Object.hasOwn(values, key)) throw new Error(`templates/${name}: unknown placeholder {{${key}}}`);
    return String(values[key]);
  };
  return readFileSync(installedPath(`templates/${name}`), 'utf8').replace(
    /^\{\{(\w+)\}\}\n|\{\{(\w+)\}\}/gm,
    (_, wholeLine: string | undefined, inline: string) => (wholeLine ? valueOf(wholeLine) && `${valueOf(wholeLine)}\n` : valueOf(inline)),
  );
}
