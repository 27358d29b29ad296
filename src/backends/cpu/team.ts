import { BackendError } from '../../errors.js';
import { platform, type Thread } from '../../platform.js';
import { compileKernels } from './module.js';

const PAGE_BYTES = 65536;
/** A finished team waits this long for the next solve, which then pays for neither threads nor fresh pages. */
const IDLE_MS = 2000;

const SERVE = `({ module, memory, thread }) => new WebAssembly.Instance(module, { env: { memory } }).exports.serve(thread)`;

/** One WebAssembly memory and the threads that work in it. */
export interface Team {
  readonly buffer: ArrayBufferLike;
  /** Whether no solve has used the memory yet. */
  readonly isNew: boolean;
  readonly threadCount: number;
  readonly threads: Thread[];
  /** Whether the calling thread may block, as a page's main thread may not. */
  readonly maySleep: boolean;
  /** The kernel's number, then the operation's fields of wasm/job.ts. */
  readonly run: (...job: number[]) => void;
}

let idle: { team: Team; timer: ReturnType<typeof setTimeout> } | undefined;

function dismiss(team: Team): void {
  for (const thread of team.threads) thread.terminate();
}

function takeIdle(): Team | undefined {
  if (!idle) return undefined;
  const { team, timer } = idle;
  clearTimeout(timer);
  idle = undefined;
  return team;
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
      const thread = platform.startThread(SERVE);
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
  const waiting = takeIdle();
  if (waiting?.threadCount === threadCount && waiting.buffer.byteLength >= bytes)
    return { ...waiting, isNew: false };
  if (waiting) dismiss(waiting);
  const shared = threadCount > 1;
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
    run: exports.run as Team['run'],
  };
}

export function releaseTeam(team: Team): void {
  const waiting = takeIdle();
  if (waiting) dismiss(waiting);
  const timer = setTimeout(() => dismiss(takeIdle()!), IDLE_MS);
  // In Node the timer must not keep the process alive; in a page it is a number.
  timer.unref?.();
  idle = { team, timer };
}
