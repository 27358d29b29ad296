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

Object.assign(platform, {
  gpus,
  threadCount,
  startThread,
  freeMemory,
  totalMemory: () => (MAY_INSPECT ? Math.min(totalmem(), process.constrainedMemory() || Infinity) : Infinity),
  memoryAdvice,
  pause: () => setImmediate(),
} satisfies typeof platform);

export * from '../index.js';
