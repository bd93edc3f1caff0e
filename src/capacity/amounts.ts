// Amounts as people type them. Each reader takes the option's name, for its error.
import { InputError } from '../errors.js';
import { parseBytes, parseSeconds } from '../profile/units.js';

const MULTIPLES: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9, b: 1e9, t: 1e12 };
/** No search is this large, and the model's counts stay exact below it. */
const MAX_AMOUNT = 1e15;

/** Only commas between groups of three are dropped: "1,5" may be a decimal. */
const ungrouped = (text: string): string =>
  text.trim().replace(/^[1-9]\d{0,2}([,_ ]\d{3})+(?!\d)/, digits => digits.replace(/\D/g, ''));

function decimal(text: string): number | undefined {
  return /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/** Takes "1.2M", "64Gb" and "350aa". A "B" alone stands for billions. */
function parseCount(text: string): number | undefined {
  // In many countries, 20.000 is twenty thousand.
  if (/^\d{1,3}\.000\s*(bp|aa|nt)?$/i.test(text)) return undefined;
  const parts = /^(.*?)\s*(?:([kmgt])(?:b|bp|aa|nt)?|bp|aa|nt)?$/i.exec(text) ?? [];
  const [, digits = '', prefix = ''] = parts;
  const billions = /^(.*\d)\s*b$/i.exec(digits);
  const value = decimal(billions && !prefix ? billions[1]! : digits);
  if (value === undefined) return undefined;
  const multiple = MULTIPLES[billions ? 'b' : prefix.toLowerCase()]!;
  const count = value * multiple;
  const isWhole = Math.abs(count - Math.round(count)) < 1e-9 * count;
  return isWhole ? Math.round(count) : undefined;
}

function reader(
  parse: (text: string) => number | undefined,
  expected: string,
  min: number,
): (option: string, text: string | undefined) => number | undefined {
  return (option, text) => {
    if (text === undefined) return undefined;
    const value = parse(ungrouped(text));
    if (value === undefined || value < min) {
      throw new InputError(`--${option}: expected ${expected}, got ${JSON.stringify(text)}`);
    }
    if (value > MAX_AMOUNT) throw new InputError(`--${option}: ${text} is too large to plan for`);
    return value;
  };
}

/** A bare "130" more likely lacks its unit than counts bytes. */
function parseSize(text: string): number | undefined {
  const bare = decimal(text);
  return bare !== undefined && bare >= 10_000 ? bare : parseBytes(text);
}

export const readCount = reader(
  parseCount,
  'a whole number above 0, such as 3,592 or 1.2M or 63.9e9',
  1,
);
export const readBytes = reader(parseSize, 'a size such as 130GB or 130e9', 1);
export const readDuration = reader(
  parseSeconds,
  'a time with its unit, such as 90m, 2h or 24:00:00',
  Number.MIN_VALUE,
);
export const readDecimal = reader(decimal, 'a number such as 0.03', 0);
export const readFactor = reader(
  text => decimal(text.replace(/x$/i, '')),
  "multiples of today's size, such as 2,4,8",
  0.001,
);
