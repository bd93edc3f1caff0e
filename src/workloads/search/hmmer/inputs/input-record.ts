/** A sequence or a model in a file. Its bytes are a valid file by themselves. */
export interface InputRecord {
  offset: number;
  end: number;
  /** A sequence's residues, or a model's match states. */
  letters: number;
  /** The kinds of letters in a sequence, as the bits of fasta-records.ts. */
  kinds: number;
  /** Of a model. */
  name?: string;
}

/** Its message names the place and the cause. The caller knows what the user calls the file. */
export class DamagedModel extends Error {}
