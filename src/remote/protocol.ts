// What hpcgen says to its copy on the login node. Both ends are always the same build, so none of
// this is a stored format.

export type Request =
  /** `repeated`: it was sent before on a connection that was lost, and may have been executed. */
  | { kind: 'call'; id: number; name: string; args: unknown; repeated: boolean }
  | { kind: 'abort'; id: number };

export type Reply =
  | { kind: 'copy wanted' }
  /** From templates/ssh/receive-runtime.sh. `file` counts the files of the archive's Node.js. */
  | { kind: 'runtime wanted'; file: number }
  | { kind: 'unusable'; cause: string }
  | { kind: 'ready'; dir: string }
  | { kind: 'notice'; text: string }
  | { kind: 'event'; id: number; event: unknown }
  | { kind: 'result'; id: number; result?: unknown }
  /** The result is the frame's data. */
  | { kind: 'data'; id: number }
  | { kind: 'error'; id: number; input: boolean; text: string };

/** What an operation on the login node is given besides its arguments. */
export interface Context<Event = never> {
  data: Buffer;
  repeated: boolean;
  /** The user interrupted the command. */
  signal: AbortSignal;
  /** The connection has ended, on purpose or not. */
  hangup: AbortSignal;
  emit: (event: Event) => void;
}
