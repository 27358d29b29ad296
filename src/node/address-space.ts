// V8 reserves 10 GiB of addresses around each WebAssembly memory, however small, in place of checking every access.
// Batch systems limit a process's addresses with `ulimit -v`, often to less.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { systemFile } from './threads.js';

/** Makes V8 check accesses instead. It counts only when Node starts, and exists from 20.15 on. */
const CHECKED_MEMORY = '--disable-wasm-trap-handler';
/** Room for the reservations of a few memories, since a finished one stays until it is collected. */
const AMPLE_BYTES = 2 ** 36;
const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'] as const;

/** The bytes of addresses that `ulimit -v` allows. Only Linux enforces it. */
export function addressLimit(): number {
  return Number(/^Max address space\s+(\d+)/m.exec(systemFile('/proc/self/limits'))?.[1] ?? Infinity);
}

function checksMemory(): boolean {
  return [...process.execArgv, process.env.NODE_OPTIONS ?? ''].some((text) => text.includes(CHECKED_MEMORY));
}

/** What to do about a WebAssembly memory that could not be had, if the limit may be the cause. */
export function memoryAdvice(): string {
  const limit = addressLimit();
  if (limit === Infinity) return '';
  const cause = `This process may use ${limit} bytes of addresses (ulimit -v)`;
  return checksMemory()
    ? `${cause}: raise that limit.`
    : `${cause}, and Node reserves 10 GiB for each WebAssembly memory: raise that limit, or start Node ` +
        `(20.15 or later) with ${CHECKED_MEMORY}, which NODE_OPTIONS may hold too.`;
}

/** Whether the process should start again with checked memory. */
export function needsRelaunch(): boolean {
  return (
    addressLimit() < AMPLE_BYTES && !checksMemory() && process.allowedNodeEnvironmentFlags.has(CHECKED_MEMORY)
  );
}

/** Runs this program again with checked memory, and ends as that process ends. */
export async function relaunch(): Promise<number> {
  const stdio: ('inherit' | 'ignore' | number)[] = ['inherit', 'inherit', 'inherit'];
  // Node passes on no other descriptor unasked: MPICH's launcher gives one, and so does a shell for <(command).
  const named = process.argv.map((word) => /(?:^|=)\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(word)?.[1]);
  for (const descriptor of [process.env.PMI_FD, ...named].map(Number).filter((n) => n > 2)) {
    while (stdio.length < descriptor) stdio.push('ignore');
    stdio[descriptor] = descriptor;
  }
  const child = spawn(process.execPath, [CHECKED_MEMORY, ...process.execArgv, ...process.argv.slice(1)], {
    stdio,
    // The C library reserves 64 MiB for each thread that allocates.
    env: { MALLOC_ARENA_MAX: '1', ...process.env },
  });
  const forward = (signal: NodeJS.Signals): boolean => child.kill(signal);
  for (const signal of FORWARDED) process.on(signal, forward);
  const [status, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
  for (const name of FORWARDED) process.off(name, forward);
  if (status === null) process.kill(process.pid, signal);
  return status ?? 128 + constants.signals[signal];
}
