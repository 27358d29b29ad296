import { checkKeys, checkNumber } from '../check.js';
import { checkCount } from '../model/builders/capacity.js';
import { checkSettings } from '../model/create.js';
import type { Model } from '../model/model.js';
import { buildFamily, type FamilyRows, type RowSink } from './row-writer.js';

/** The size of a random model. */
export interface RandomOptions {
  /** Default 200,000. */
  states?: number;
  /** The actions of each state. Default 5. */
  actions?: number;
  /** The successors of each action, drawn with replacement. Default 20. */
  successors?: number;
  /** A whole number below 2³². The same seed gives the same model everywhere. Default 1. */
  seed?: number;
  /** Default 0.99. */
  discount?: number;
}

const STEP = 0x9e3779b9 | 0;

/** Uniform numbers in (0, 1): a counter that steps by 2³²/φ, through the finaliser of MurmurHash3. */
class Uniform {
  // A plain field would be boxed whenever it left the engine's small integers.
  private readonly counter: Int32Array;

  /** It begins after `skipped` numbers, which count modulo 2³². */
  constructor(seed: number, skipped: number) {
    this.counter = Int32Array.of(seed + Math.imul(skipped, STEP));
  }

  next(): number {
    let x = (this.counter[0] += STEP) | 0;
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return (((x ^ (x >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  }
}

/**
 * Uniformly drawn successors with normalised uniform weights, and rewards uniform between 0 and 1, maximised.
 * It mixes at once, so it measures memory traffic.
 */
export function randomModel(options: RandomOptions = {}): Model<number, number> {
  return buildFamily(randomRows(options));
}

export function randomRows(options: RandomOptions = {}): FamilyRows {
  checkKeys(options, ['states', 'actions', 'successors', 'seed', 'discount'], 'randomModel');
  const { states = 200_000, actions = 5, successors = 20, seed = 1, discount = 0.99 } = options;
  for (const [name, count] of Object.entries({ states, actions, successors })) checkCount(name, count);
  checkNumber('seed', seed, 'a whole number from 0 to 2^32 - 1', (x) => x >>> 0 === x);
  checkSettings({ discount });
  function write(first: number, last: number, writer: RowSink): void {
    const uniform = new Uniform(seed, Math.imul(Math.imul(first, actions), 2 * successors + 1));
    const shares = new Float64Array(successors);
    for (let row = 0; row < (last - first) * actions; row++) {
      let sum = 0;
      for (let n = 0; n < successors; n++) sum += shares[n] = uniform.next();
      for (let n = 0; n < successors; n++) writer.add(Math.floor(uniform.next() * states), shares[n] / sum);
      writer.endRow(uniform.next());
    }
  }
  return { stateCount: states, actionCount: actions, successors, settings: { discount }, write };
}
