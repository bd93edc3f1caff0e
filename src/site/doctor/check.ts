import { printable } from '../../printable.js';

const MAX_LINES = 8;
const MAX_CHARACTERS = 800;

export interface Check {
  name: string;
  nodeType?: string;
  /**
   * With a warning, runs work, though perhaps not every run or not at their best. A check is
   * skipped if there is nothing to check, or no way to.
   */
  state: 'ok' | 'warning' | 'failed' | 'skipped';
  detail: string;
  /** How to fix it. `doctor --json` prints this key. */
  cure?: string;
}

export function ok(name: string, detail: string): Check {
  return { name, state: 'ok', detail };
}

export function skipped(name: string, detail: string): Check {
  return { name, state: 'skipped', detail };
}

export function warning(name: string, detail: string, fix: string): Check {
  return { name, state: 'warning', detail, cure: fix };
}

export function failed(name: string, detail: string, fix: string): Check {
  return { name, state: 'failed', detail, cure: fix };
}

export const hasFailed = ({ state }: Check): boolean => state === 'failed';

/** The end of what a program printed, as one line. */
export function outputTail(text: string): string {
  const lines = text.split('\n').map(line => line.trim());
  const lastLines = lines.filter(Boolean).slice(-MAX_LINES);
  return printable(lastLines.join(' / ')).slice(-MAX_CHARACTERS) || 'no message';
}
