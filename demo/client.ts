import type { Reply, Request, Tasks } from './protocol.js';

const worker = new Worker(new URL('./worker/main.ts', import.meta.url), { type: 'module' });
const listeners = new Map<number, (reply: Reply) => void>();
let lastId = 0;
let failure: string | undefined;

const post = (request: Request) => worker.postMessage(request);

worker.addEventListener('message', ({ data }: MessageEvent<Reply>) => listeners.get(data.id)?.(data));
worker.addEventListener('error', ({ message }) => {
  failure = `The solver has stopped (${message ?? 'it did not load'}). Reload the page to start it again.`;
  for (const [id, listener] of listeners) listener({ id, error: failure });
});

/** Has the worker do a task. After the signal aborts, the task still returns what it has. */
export function ask<Task extends keyof Tasks>(
  task: Task,
  input: Tasks[Task]['input'],
  watch?: { signal: AbortSignal; onReport(report: Tasks[Task]['report']): void },
): Promise<Tasks[Task]['output']> {
  if (failure) return Promise.reject(new Error(failure));
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    listeners.set(id, (reply) => {
      if ('report' in reply) return watch?.onReport(reply.report as Tasks[Task]['report']);
      listeners.delete(id);
      if ('error' in reply) reject(new Error(reply.error));
      else resolve(reply.output as Tasks[Task]['output']);
    });
    watch?.signal.addEventListener('abort', () => post({ id, task: 'cancel' }));
    post({ id, task, input });
  });
}
