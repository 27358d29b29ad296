import { tryBackends } from './try.js';

globalThis.inPage = tryBackends;
globalThis.inWorker = (backends) =>
  new Promise((resolve) => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.addEventListener('message', ({ data }) => resolve(data));
    worker.addEventListener('error', ({ message }) => resolve(`The worker failed: ${message}`));
    worker.postMessage(backends);
  });
