import { Worker } from 'node:worker_threads';
import { errorCode, InputError, RunError } from '../../errors.js';
import { installedPath } from '../../installation.js';
import type { WorkerData, WorkerReply, WorkerRequest } from './mapper/map-worker.js';

function explain(error: Error): Error {
  // An error keeps its name, but not its class, on its way from another thread.
  if (error.name === 'InputError') return new InputError(error.message);
  // The diagnosis of a task looks for these words.
  if (errorCode(error) === 'ERR_WORKER_OUT_OF_MEMORY') {
    return new RunError('a thread of map ran out of memory');
  }
  return error;
}

/** A thread that maps batches of reads. */
export class MapThread {
  /** Rejects when the thread ends, whether or not it has work. It never resolves. */
  readonly failure: Promise<never>;
  readonly #worker: Worker;

  constructor(workerData: WorkerData) {
    this.#worker = new Worker(installedPath('bundle/map-worker.cjs'), { workerData });
    this.failure = new Promise((_, reject) => {
      this.#worker.on('error', error => reject(explain(error)));
      this.#worker.on('exit', status => {
        reject(new RunError(`a thread of map ended early, with status ${status}`));
      });
    });
  }

  /** One request at a time. If the thread fails, no reply comes. */
  request(message: WorkerRequest): Promise<WorkerReply> {
    this.#worker.postMessage(message);
    return new Promise(resolve => this.#worker.once('message', resolve));
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }
}
