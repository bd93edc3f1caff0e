import { InputError } from '../../../errors.js';
import { excerpt } from '../../../printable.js';
import type { SampleSheet, SheetRow } from './sample-sheet.js';

/**
 * The settings that hold for some rows. A column of the samples overrides a setting, if all these
 * rows agree in it.
 */
export class SheetSettings {
  constructor(
    private readonly sheet: SampleSheet | undefined,
    private readonly rows: SheetRow[] = [],
    /** Receives the keys that are looked up. */
    private readonly usedKeys = new Set<string>(),
  ) {}

  /** The first of these settings that is set, and its place in the sheet. */
  find(...keys: string[]): { value: string; place: string } | undefined {
    const { sheet, rows } = this;
    for (const key of keys) this.usedKeys.add(key);
    for (const key of keys) {
      const general = sheet?.settings.get(key);
      const valueOf = (row: SheetRow): string | undefined => row.settings[key] ?? general?.value;
      const agree = rows.every(row => valueOf(row) === valueOf(rows[0]!));
      const own = agree ? rows[0]?.settings[key] : undefined;
      if (own) return { value: own, place: `${sheet!.name}:${rows[0]!.line}` };
      if (general) return { value: general.value, place: `${sheet!.name}:${general.line}` };
    }
    return undefined;
  }

  /** Whether the sheet or any of the rows has this setting. */
  isSet(key: string): boolean {
    return this.find(key) !== undefined || this.rows.some(row => row.settings[key]);
  }

  matching(key: string, pattern: RegExp, expected: string): string | undefined {
    const found = this.find(key);
    if (found && !pattern.test(found.value)) {
      throw new InputError(`${found.place}: expected ${expected}, got "${excerpt(found.value)}"`);
    }
    return found?.value;
  }

  number(key: string, pattern = /^\d{1,4}$/, expected = 'a whole number'): number | undefined {
    const text = this.matching(key, pattern, expected);
    return text === undefined ? undefined : Number(text.replace(',', '.'));
  }

  flag(key: string): boolean | undefined {
    const text = this.matching(key, /^([01]|true|false|yes|no|[tfyn])$/i, '0 or 1');
    return text === undefined ? undefined : /^[1ty]/i.test(text);
  }

  /** The adapters of the first key that is set. All the keys' values are checked. */
  adapters(...keys: string[]): string[] {
    const pattern = /^[ACGT]+(\+[ACGT]+)*$|^na$/i;
    const values = keys.map(key => this.matching(key, pattern, 'bases, with "+" between adapters'));
    const value = values.find(Boolean)?.toUpperCase();
    if (value === undefined || value === 'NA') return [];
    return value.split('+');
  }
}
