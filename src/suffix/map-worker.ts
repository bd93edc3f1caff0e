// One of the threads that share an index. The build makes it a bundle of its own.
import { parentPort, workerData } from 'node:worker_threads';
import type { Read } from '../formats/sam.js';
import type { SuffixIndex } from './index-file.js';
import { type MapOptions, recordMaker } from './map-records.js';

const { index, options } = workerData as { index: SuffixIndex; options: MapOptions };
const recordsOf = recordMaker(index, options);
parentPort!.on('message', (reads: Read[]) => parentPort!.postMessage(recordsOf(reads)));
