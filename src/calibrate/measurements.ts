import type { Calibration } from '../plan/calibration.js';

/** What a calibration found. */
export interface Measurements {
  tool: string;
  constants: Calibration;
  /** How many tasks were timed. */
  tasks: number;
  dispatchSeconds?: number;
  mergeSeconds?: number;
  storageBytesPerSecond?: number;
}
