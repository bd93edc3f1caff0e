import * as z from 'zod';
import { InputError } from '../errors.js';

/** Call it before the file's schema, which would report a newer format as damage. */
export function refuseNewerFormat(file: string, stored: unknown, supportedVersion: number): void {
  const { data } = z.object({ formatVersion: z.number() }).safeParse(stored);
  const version = data?.formatVersion ?? 0;
  if (version > supportedVersion) {
    throw new InputError(
      `${file}: format ${version} comes from a newer hpcgen; ` +
        `this one reads up to format ${supportedVersion}. Use the newer hpcgen`,
    );
  }
}
