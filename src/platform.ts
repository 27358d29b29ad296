/** A thread that runs a script and receives messages. It never keeps the process alive. */
export interface Thread {
  post(message: unknown): void;
  terminate(): void;
}

/** What differs between a browser and Node. The defaults are the browser's; the Node entry replaces them. */
export interface Platform {
  /**
   * The WebGPU entry points to try, in order. Rejects with a BackendError that says how to get one. With `hardware` it
   * leaves out those that cannot have a real GPU; with `every` it adds one for each further adapter.
   */
  gpus(wanted?: 'hardware' | 'every'): AsyncIterable<GPU>;
  /** How many threads may share memory, the caller's included. */
  threadCount(): number;
  /** Starts a thread that passes each message to `handler`, the source text of a function. */
  startThread(handler: string): Thread;
  /** Copies bytes into memory that may be shared. They should lie alike within 8 bytes, or they may go one by one. */
  copy(source: Uint8Array, target: Uint8Array): void;
  /** Bytes that may still be allocated, or Infinity if unknown. */
  freeMemory(): number;
  /** All the bytes that the process may ever have, or Infinity if unknown. */
  totalMemory(): number;
  /** What the user can do when a WebAssembly memory is refused, as a sentence, or ''. */
  memoryAdvice(): string;
  /** Resolves after timers, input and signals have had a turn. */
  pause(): Promise<void>;
}

export const platform: Platform = {
  async *gpus() {
    if (globalThis.navigator?.gpu) yield navigator.gpu;
  },
  threadCount: () => (globalThis.crossOriginIsolated ? navigator.hardwareConcurrency : 1),
  startThread(handler) {
    const script = `const handle = ${handler}; onmessage = (event) => handle(event.data);`;
    const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    const worker = new Worker(url);
    URL.revokeObjectURL(url);
    return { post: (message) => worker.postMessage(message), terminate: () => worker.terminate() };
  },
  copy: (source, target) => target.set(source),
  freeMemory: () => Infinity,
  totalMemory: () => Infinity,
  memoryAdvice: () => '',
  // A message, unlike a timer, is not slowed down in a background tab.
  pause: () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.addEventListener('message', () => {
        port1.close();
        resolve();
      });
      port1.start();
      port2.postMessage(undefined);
    }),
};
