import { freemem, totalmem } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { platform } from '../platform.js';
import { memoryAdvice } from './address-space.js';
import { gpus } from './dawn.js';
import { startThread, threadCount } from './threads.js';

/** Only Linux counts reclaimable caches as free; elsewhere the free figure is always near 0. */
function freeMemory(): number {
  const system = process.platform === 'linux' ? freemem() : totalmem();
  const container = process.constrainedMemory();
  return container ? Math.min(system, container - process.memoryUsage.rss()) : system;
}

Object.assign(platform, {
  gpus,
  threadCount,
  startThread,
  freeMemory,
  totalMemory: () => Math.min(totalmem(), process.constrainedMemory() || Infinity),
  memoryAdvice,
  pause: () => setImmediate(),
} satisfies typeof platform);

export * from '../index.js';
