import { InputError } from '../errors.js';
import { excerpt } from '../printable.js';
import { counted } from '../words.js';
import type { ReadCursor } from './reads.js';

/**
 * `paired` is two files. In an `interleaved` file each read is followed by its mate. A `mixed` one
 * may hold single reads too, and neighbours of one name are mates.
 */
export const LAYOUTS = ['single', 'paired', 'interleaved', 'mixed'] as const;
export type Layout = (typeof LAYOUTS)[number];

/**
 * Mates' names may end in "/1" and "/2". Aligners that pair by position let "." and "_" stand for
 * the slash.
 */
export function areMates(first: string, second: string, loosely: boolean): boolean {
  if (first === second) return true;
  const ending = loosely ? /[/._]\d$/ : /\/\d$/;
  return first.replace(ending, '') === second.replace(ending, '');
}

/** An aligner may align mates whose names differ as a pair all the same, or as two single reads. */
export const OTHER_NAMES = ['paired', 'single'] as const;
export type OtherNames = (typeof OTHER_NAMES)[number];

function describeEnd(file: ReadCursor): string {
  return `${file.fileName} ends after ${counted(file.count, 'record')}`;
}

export const REORDER = 'put the mates in the same order, for example with "seqkit pair"';

/** Steps through reads in the order that an aligner gets them, and checks that mates match. */
export class MateCursor {
  /** The current read. */
  read: ReadCursor;
  /** Whether it is the mate of the read before it. */
  follows = false;
  /** In a mixed file: the reads so far that are known to have no mate. */
  unpaired = 0;
  /** The pairs so far whose mates have different names, where that is allowed. */
  misnamed = 0;
  /** With `otherNames` "single": the name of the last mate, if it was not that of its pair. */
  #strayName: string | undefined;
  #name = '';
  #awaitsMate = false;

  constructor(
    readonly layout: Layout,
    private readonly files: ReadCursor[],
    private readonly looseNames: boolean,
    private readonly otherNames?: OtherNames,
  ) {
    this.read = files[0]!;
  }

  next(): boolean {
    return this.#nextFile.next() && this.#acceptRead();
  }

  async more(): Promise<boolean> {
    if (await this.#nextFile.more()) return this.#acceptRead();
    if (this.layout === 'mixed') {
      if (this.#awaitsMate) this.unpaired++;
      return false;
    }
    if (this.#awaitsMate) throw this.#missingMateError();
    const [first, second] = this.files;
    if (second && (second.next() || (await second.more()))) {
      throw new InputError(`${second.place} has no mate, because ${describeEnd(first!)}`);
    }
    return false;
  }

  async close(): Promise<void> {
    for (const file of this.files) await file.close();
  }

  get #nextFile(): ReadCursor {
    return this.files[this.layout === 'paired' && this.#awaitsMate ? 1 : 0]!;
  }

  #acceptRead(): true {
    const read = this.#nextFile;
    this.read = read;
    if (this.layout === 'single') return true;
    if (this.layout === 'mixed') {
      this.follows = read.count > 1 && areMates(this.#name, read.name, false);
      if (!this.follows && this.#awaitsMate) this.unpaired++;
    } else {
      this.follows = this.#awaitsMate;
      if (this.follows) this.#checkMate(read);
      else if (this.#strayName !== undefined) this.#refuseShift(read, this.#strayName);
    }
    this.#awaitsMate = !this.follows;
    // Of two files, the first still stands on its read when the mate comes.
    if (this.layout !== 'paired') this.#name = read.name;
    return true;
  }

  #checkMate(read: ReadCursor): void {
    const first = this.layout === 'paired' ? this.files[0] : undefined;
    if (first?.isObviousMateOf(read)) return;
    const name = first?.name ?? this.#name;
    if (areMates(name, read.name, this.looseNames)) return;
    if (this.otherNames) {
      this.misnamed++;
      if (this.otherNames === 'single') this.#strayName = read.name;
      return;
    }
    const where = first ? ` in ${first.fileName}` : ', which comes before it';
    throw new InputError(`${read.place} is not the mate of "${excerpt(name)}"${where}; ${REORDER}`);
  }

  /** An aligner that goes by names would pair these two, unless one of its batches ended here. */
  #refuseShift(read: ReadCursor, strayName: string): void {
    this.#strayName = undefined;
    if (!areMates(strayName, read.name, false)) return;
    const { fileName } = this.files.at(-1)!;
    throw new InputError(
      `${read.place} has its mate one record earlier in ${fileName}; ${REORDER}`,
    );
  }

  #missingMateError(): InputError {
    const first = this.files[0]!;
    const second = this.files[1];
    const name = second ? first.name : this.#name;
    const cause = second ? describeEnd(second) : 'the file ends there';
    return new InputError(
      `${first.fileName}: record ${first.count} ("${excerpt(name)}") has no mate, because ${cause}`,
    );
  }
}
