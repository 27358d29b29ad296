import { Worker } from 'node:worker_threads';
import type { Thread } from '../platform.js';

export function startThread(handler: string): Thread {
  // No execArgv: the parent's --input-type or loaders would change how this script is read.
  const worker = new Worker(`require('node:worker_threads').parentPort.on('message', ${handler});`, {
    eval: true,
    execArgv: [],
  });
  worker.unref();
  // A thread that cannot start claims no work, and the caller does its share.
  worker.on('error', () => {});
  return { post: (message) => worker.postMessage(message), terminate: () => void worker.terminate() };
}
