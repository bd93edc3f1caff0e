import { chmodSync, realpathSync, statSync } from 'node:fs';
import { isCollection, parseDocument } from 'yaml';
import { causeOf, InputError } from '../errors.js';
import { readProfileText } from '../profile/profile-file.js';
import { parseProfile } from '../profile/read-profile.js';
import { writeAtomically } from '../run-folder/atomic-write.js';
import { alignComments } from './align-comments.js';
import type { Measurements } from './measurements.js';

const SIGNIFICANT_DIGITS = 4;

type ProfileEntry = [path: string[], text: string];

function formatConstant(value: number): string {
  const rounded = Number(value.toPrecision(SIGNIFICANT_DIGITS));
  const needsExponent = rounded !== 0 && (rounded < 1e-3 || rounded >= 1e6);
  return needsExponent ? rounded.toExponential() : String(rounded);
}

/** The profile keys that hold the measurements, each with its text. */
function profileEntries(measurements: Measurements): ProfileEntry[] {
  const { tool, constants, dispatchSeconds, mergeSeconds, storageBytesPerSecond } = measurements;
  const entries: ProfileEntry[] = [];
  if (storageBytesPerSecond !== undefined) {
    const megabytesPerSecond = Math.ceil(storageBytesPerSecond / 1e6);
    entries.push([['storage', 'bandwidth'], `${megabytesPerSecond}MB/s`]);
  }
  if (mergeSeconds !== undefined) {
    entries.push([['model', 'mergeSeconds'], formatConstant(mergeSeconds)]);
  }
  if (dispatchSeconds !== undefined) {
    entries.push([['model', 'dispatchSeconds'], formatConstant(dispatchSeconds)]);
  }
  if (measurements.queueWaitSeconds !== undefined) {
    entries.push([['model', 'queueWaitSeconds'], formatConstant(measurements.queueWaitSeconds)]);
  }
  for (const [name, value] of Object.entries(constants)) {
    entries.push([['model', 'tools', tool, name], formatConstant(value)]);
  }
  return entries;
}

/** Puts the measurements into a profile's text. Comments, order and other values' spelling stay. */
export function withMeasurements(text: string, measurements: Measurements): string {
  const document = parseDocument(text, { schema: 'failsafe' });
  for (const [path, value] of profileEntries(measurements)) {
    for (let depth = 1; depth < path.length; depth++) {
      const sectionPath = path.slice(0, depth);
      // A key with nothing after it holds no section yet.
      const hasSection = isCollection(document.getIn(sectionPath, true));
      if (!hasSection) document.setIn(sectionPath, document.createNode({}));
    }
    document.setIn(path, value);
  }
  const written = document.toString({ lineWidth: 0, flowCollectionPadding: false });
  return alignComments(written, text);
}

export async function saveMeasurements(
  profilePath: string,
  measurements: Measurements,
): Promise<void> {
  const text = withMeasurements(await readProfileText(profilePath), measurements);
  // Never replace a working profile with one that would be refused.
  parseProfile(text, profilePath);
  try {
    const path = realpathSync(profilePath);
    const { mode } = statSync(path);
    writeAtomically(path, text);
    chmodSync(path, mode);
  } catch (error) {
    throw new InputError(
      `${profilePath}: cannot save the constants: ${causeOf(error)}. ` +
        `Add these to a profile of your own:\n${withMeasurements('', measurements)}`,
    );
  }
}
