import { InputError, RunError } from '../errors.js';
import type { SshSettings } from '../profile/ssh-schema.js';
import { encodeFrame, type Frame, FrameReader } from './frames.js';
import { dirOf, loginError, loginScript } from './login-script.js';
import type { OwnCopy } from './own-copy.js';
import type { Reply, Request } from './protocol.js';
import type { Connection } from './ssh/transport.js';
import { ConnectionLost } from './ssh/log-in.js';
import { withoutControlCodes } from './ssh/terminal.js';

const LOGIN_SHELL_TIMEOUT_MS = 120_000;
/** How long an interrupted command waits for the cluster's answer. */
const ABORT_TIMEOUT_MS = 10_000;
const MAX_STDERR_CHARACTERS = 4000;
/** The start of hpcgen on the login node is awaited like a call with this number. */
const START_ID = 0;

export interface CallOptions<Event = unknown> {
  data?: Buffer;
  signal?: AbortSignal;
  onEvent?: (event: Event) => void;
}

interface PendingCall extends CallOptions {
  resolve: (result: unknown) => void;
  reject: (error: Error) => void;
}

/**
 * hpcgen's copy on the login node, for as long as one connection lasts. It takes one channel, as
 * some sites allow no more.
 */
export class Session {
  /** Resolves with the whole path of ssh.dir once the copy listens. */
  readonly ready: Promise<string>;
  /** By the call's number. */
  readonly #pending = new Map<number, PendingCall>();
  readonly #loginTimer: NodeJS.Timeout;
  #lastCallId = START_ID;
  #stderrTail = '';
  #isSendingRuntime = false;
  #endReason: Error | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly settings: SshSettings,
    private readonly copy: OwnCopy,
  ) {
    const started = new Promise((resolve, reject) => {
      this.#pending.set(START_ID, { resolve, reject });
    });
    this.ready = started.then(String);
    this.#loginTimer = setTimeout(
      () => this.end(loginError(settings.host, undefined, this.#stderrTail)),
      LOGIN_SHELL_TIMEOUT_MS,
    );
    this.#attach();
  }

  async call(
    name: string,
    args: unknown,
    repeated: boolean,
    options: CallOptions,
  ): Promise<unknown> {
    if (this.#endReason) throw this.#endReason;
    this.#lastCallId++;
    const id = this.#lastCallId;
    const { data, signal } = options;
    let timer: NodeJS.Timeout | undefined;
    const abort = (): void => {
      this.#send({ kind: 'abort', id });
      timer = setTimeout(() => this.#lose('it did not answer'), ABORT_TIMEOUT_MS);
    };
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { ...options, resolve, reject });
        this.#send({ kind: 'call', id, name, args, repeated }, data);
        if (signal?.aborted) abort();
        else signal?.addEventListener('abort', abort);
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      this.#pending.delete(id);
    }
  }

  end(reason: Error): void {
    if (this.#endReason) return;
    this.#endReason = reason;
    clearTimeout(this.#loginTimer);
    for (const { reject } of this.#pending.values()) reject(reason);
    this.connection.end();
  }

  #lose(cause: string): void {
    this.end(new ConnectionLost(`lost the connection to ${this.settings.host}: ${cause}`));
  }

  #send(request: Request, data?: Buffer): void {
    this.connection.stdin.write(encodeFrame(request, data));
  }

  #sendRuntimeFile(file: number): void {
    if (!this.#isSendingRuntime) {
      console.error(`${this.settings.host} has no recent Node.js. Copying hpcgen's own there.`);
    }
    this.#isSendingRuntime = true;
    this.connection.stdin.write(this.copy.runtime!.pack(file));
  }

  #attach(): void {
    const { stdin, stdout, stderr, closed, lost } = this.connection;
    const reader = new FrameReader<Reply>();
    stderr.setEncoding('utf8').on('data', (text: string) => {
      const said = this.#stderrTail + withoutControlCodes(text);
      this.#stderrTail = said.slice(-MAX_STDERR_CHARACTERS);
    });
    stdout.on('data', (chunk: Buffer) => {
      try {
        for (const frame of reader.push(chunk)) this.#receive(frame);
      } catch {
        this.#lose('another program on that host wrote into the connection');
      }
    });
    void lost?.then(cause => this.#lose(cause));
    void closed.then(exit => this.#onClose(exit));
    stdin.write(loginScript(this.settings, this.copy));
  }

  /** `exit` is the remote command's exit status or the signal that killed it, if either came. */
  #onClose(exit: number | string | undefined): void {
    if (exit === undefined) {
      this.#lose('it was closed');
    } else if (this.#pending.has(START_ID)) {
      this.end(loginError(this.settings.host, Number(exit), this.#stderrTail));
    } else if (typeof exit === 'number') {
      this.#lose(`hpcgen there ended with status ${exit}\n${this.#stderrTail.trim()}`);
    } else {
      this.#lose(`hpcgen there ended with ${exit}`);
    }
  }

  #receive({ message, data }: Frame<Reply>): void {
    const { host } = this.settings;
    switch (message.kind) {
      case 'copy wanted':
        // On a slow network, sending the copy may take longer than any login shell should.
        clearTimeout(this.#loginTimer);
        this.connection.stdin.write(this.copy.pack());
        break;
      case 'runtime wanted':
        clearTimeout(this.#loginTimer);
        this.#sendRuntimeFile(message.file);
        break;
      case 'unusable': {
        const text =
          `${host}: cannot use the folder ${dirOf(this.settings)}: ${message.cause}; ` +
          'choose another with ssh.dir in the profile';
        this.end(new InputError(text));
        break;
      }
      case 'ready':
        clearTimeout(this.#loginTimer);
        this.#stderrTail = '';
        this.#pending.get(START_ID)?.resolve(message.dir);
        this.#pending.delete(START_ID);
        break;
      case 'notice':
        console.error(`${host}: ${message.text}`);
        break;
      case 'event':
        this.#pending.get(message.id)?.onEvent?.(message.event);
        break;
      case 'result':
        this.#pending.get(message.id)?.resolve(message.result);
        break;
      case 'data':
        this.#pending.get(message.id)?.resolve(data);
        break;
      case 'error': {
        const text = `${host}: ${message.text}`;
        const error = message.input ? new InputError(text) : new RunError(text);
        this.#pending.get(message.id)?.reject(error);
        break;
      }
    }
  }
}
