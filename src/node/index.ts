import { freemem, totalmem } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { platform } from '../platform.js';
import { memoryAdvice } from './address-space.js';
import { gpus } from './dawn.js';
import { MAY_INSPECT, startThread, threadCount } from './threads.js';

/** Only Linux counts reclaimable caches as free; elsewhere the free figure is always near 0. */
function freeMemory(): number {
  if (!MAY_INSPECT) return Infinity;
  const system = process.platform === 'linux' ? freemem() : totalmem();
  const container = process.constrainedMemory();
  return container ? Math.min(system, container - process.memoryUsage.rss()) : system;
}

/** Into shared memory V8 copies word by word. Node's `fill` with a pattern as long as its range is one memcpy. */
function copy(source: Uint8Array, target: Uint8Array): void {
  if (source.length) Buffer.prototype.fill.call(target, source, 0, source.length);
}

Object.assign(platform, {
  gpus,
  threadCount,
  startThread,
  copy: process.versions.deno ? platform.copy : copy,
  freeMemory,
  totalMemory: () => (MAY_INSPECT ? Math.min(totalmem(), process.constrainedMemory() || Infinity) : Infinity),
  memoryAdvice,
  pause: () => setImmediate(),
} satisfies typeof platform);

export * from '../index.js';
