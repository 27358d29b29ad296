import type { Engine } from '../core/engine.js';
import type { Run } from '../core/run.js';
import { Accuracy } from './accuracy.js';
import type { Chain } from './chain.js';
import type { Estimate } from './enclosure.js';
import { iterateVisits } from './iterate.js';
import type { OccupancyOptions } from './options.js';

/**
 * Bounds the expected entries into each state of a chain that ends. `worth` says how much occupancy one entry into
 * each state stands for, given an estimate of them all; `reached` states share that occupancy.
 */
export type CountVisits = (
  chain: Chain,
  start: Float64Array,
  worth: (visits: Float64Array) => Float64Array,
  reached: number,
) => Promise<Estimate>;

export function visitCounter(engine: Engine, run: Run, options: OccupancyOptions<unknown>): CountVisits {
  const accuracy = new Accuracy(options);
  return (chain, start, worth, reached) =>
    iterateVisits(engine, run, chain, start, (visits) => accuracy.aim(visits, worth(visits), reached));
}
