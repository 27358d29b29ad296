import { BackendError } from '../../errors.js';
import { platform, type Thread } from '../../platform.js';
import { compileKernels } from './module.js';

const PAGE_BYTES = 65536;
/** A finished team waits this long for the next solve, which then pays for neither threads nor fresh pages. */
const IDLE_MS = 2000;

const SERVE = `({ module, memory, thread }) => new WebAssembly.Instance(module, { env: { memory } }).exports.serve(thread)`;

/** The exports of wasm/team.ts that the host calls. */
interface Kernels {
  /** The count of threads, the kernel's number, then the operation's fields of wasm/job.ts. */
  begin(...job: number[]): void;
  run(parts: number, low: number, high: number): void;
  freeSlot(): number;
  lend(slot: number): void;
  drain(): void;
}

/** One WebAssembly memory and the threads that work in it. */
export interface Team {
  readonly buffer: ArrayBufferLike;
  /** Whether no solve has used the memory yet. */
  readonly isNew: boolean;
  readonly threadCount: number;
  readonly threads: Thread[];
  /** Whether the calling thread may block, as a page's main thread may not. */
  readonly maySleep: boolean;
  readonly kernels: Kernels;
}

/** A team of one and a larger one may wait, so that small solves between large ones cost them no threads. */
const idle = new Map<boolean, { team: Team; timer: ReturnType<typeof setTimeout> }>();
/** Threads that were started before any memory needed them. */
const spare: Thread[] = [];

function dismiss(team?: Team): void {
  for (const thread of team?.threads ?? []) thread.terminate();
}

function takeIdle(shared: boolean): Team | undefined {
  const waiting = idle.get(shared);
  clearTimeout(waiting?.timer);
  idle.delete(shared);
  return waiting?.team;
}

function allocate(bytes: number, shared: boolean): WebAssembly.Memory {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
  } catch (cause) {
    const message = `The CPU backend could not allocate ${bytes} bytes. ${platform.memoryAdvice()}`;
    throw new BackendError('out-of-memory', message.trim(), { cause });
  }
}

function startThreads(count: number, module: WebAssembly.Module, memory: WebAssembly.Memory): Thread[] {
  const threads: Thread[] = [];
  try {
    while (threads.length < count) {
      const thread = spare.pop() ?? platform.startThread(SERVE);
      thread.post({ module, memory, thread: threads.push(thread) });
    }
  } catch {
    // A page's security policy may forbid workers. The caller does every part that no thread claims.
  }
  return threads;
}

function canWait(memory: WebAssembly.Memory): boolean {
  try {
    Atomics.wait(new Int32Array(memory.buffer), 0, 0, 0);
    return true;
  } catch {
    return false;
  }
}

/** A team with at least that much memory, which may hold anything. */
export async function hireTeam(bytes: number, threadCount: number): Promise<Team> {
  const shared = threadCount > 1;
  const waiting = takeIdle(shared);
  if (waiting?.threadCount === threadCount && waiting.buffer.byteLength >= bytes)
    return { ...waiting, isNew: false };
  dismiss(waiting);
  const module = await compileKernels(shared);
  const memory = allocate(bytes, shared);
  const threads = startThreads(threadCount - 1, module, memory);
  const { exports } = await WebAssembly.instantiate(module, { env: { memory } });
  return {
    buffer: memory.buffer,
    isNew: true,
    threadCount,
    threads,
    maySleep: shared && canWait(memory),
    kernels: exports as unknown as Kernels,
  };
}

export function releaseTeam(team: Team): void {
  const shared = team.threadCount > 1;
  dismiss(takeIdle(shared));
  const timer = setTimeout(() => dismiss(takeIdle(shared)), IDLE_MS);
  // In Node the timer must not keep the process alive; in a page it is a number.
  timer.unref?.();
  idle.set(shared, { team, timer });
}

/** Compiles, and starts the threads of a team of that size, while the caller has other work. */
export function prepareTeam(threadCount: number): void {
  // A failure shows again when the team is hired.
  compileKernels(threadCount > 1).catch(() => {});
  try {
    while (spare.length < threadCount - 1) spare.push(platform.startThread(SERVE));
  } catch {
    // As in `startThreads`.
  }
}
