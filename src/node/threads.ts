import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Thread } from '../platform.js';

/** A worker runs a few lines of script. The default reserves so much that `ulimit -v` would end the whole process. */
const WORKER_CODE_MB = 4;

/** Deno asks its user before a program may look at the machine, and a solve must not need that. */
export const MAY_INSPECT = !process.versions.deno;

/** The text of a file of the system, or '' where there is none or it may not be read. */
export function systemFile(path: string): string {
  try {
    return MAY_INSPECT ? readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}

/** The cores' worth of time that Linux control groups allow this process: the least of its group and those above. */
export function cpuQuota(read: (path: string) => string = systemFile): number {
  let least = Infinity;
  for (const [, controllers, group] of read('/proc/self/cgroup').matchAll(/^\d+:([^:\n]*):(\/.*)$/gm)) {
    if (controllers && !controllers.split(',').includes('cpu')) continue;
    // A container may see its own group at the root of the mount, and its path is then missing.
    for (let folder = group; ; folder = posix.dirname(folder)) {
      const file = (name: string): string => read(posix.join('/sys/fs/cgroup', controllers, folder, name));
      const [quota, period] = controllers
        ? [file('cpu.cfs_quota_us'), file('cpu.cfs_period_us')]
        : file('cpu.max').split(' ');
      const cores = Number(quota) / Number(period);
      if (cores > 0) least = Math.min(least, cores);
      if (folder === '/') break;
    }
  }
  return least;
}

let quota: number | undefined;

/** Threads spin while they wait, so a part of a core is not worth one. */
export function threadCount(): number {
  if (!MAY_INSPECT) return navigator.hardwareConcurrency;
  quota ??= cpuQuota();
  return Math.max(1, Math.min(availableParallelism(), Math.floor(quota)));
}

export function startThread(handler: string): Thread {
  // No execArgv: the parent's --input-type or loaders would change how this script is read.
  const worker = new Worker(`require('node:worker_threads').parentPort.on('message', ${handler});`, {
    eval: true,
    execArgv: [],
    resourceLimits: { codeRangeSizeMb: WORKER_CODE_MB },
  });
  worker.unref();
  // A thread that cannot start claims no work, and the caller does its share.
  worker.on('error', () => {});
  return { post: (message) => worker.postMessage(message), terminate: () => void worker.terminate() };
}
