import type { Goal } from '../plan.js';
import type { Problem } from './problem.js';
import type { Round } from './round.js';

/** A round counts as progress when it takes this share off the best width so far. */
const LEAST_GAIN = 1e-3;
/** Rounds in a row that may end in rounding noise, without progress, before the solver gives up. */
const MOST_IDLE_ROUNDS = 6;
/** No method is given up on within this many sweeps. */
const LEAST_SWEEPS = 1000;

/** The sweeps that any method may need to show progress: news crosses a state a sweep, or the discount acts. */
export function patienceFor({ stateCount, rho }: Problem, { depth }: Goal): number {
  return LEAST_SWEEPS + Math.min(4 * (depth?.() ?? stateCount), rho < 1 ? 10 / (1 - rho) : Infinity);
}

/** Decides when more rounds are of no use, so that every solve ends. */
export class Stall {
  /** The rounds since the last that made progress. */
  idleRounds = 0;
  private readonly patience: () => number;
  private bestWidth = Infinity;
  private leastSize = Infinity;
  private noisyRounds = 0;
  private lastProgress = 0;

  constructor(problem: Problem, goal: Goal) {
    this.patience = () => patienceFor(problem, goal);
  }

  /** Notes a round, and the width after it. True when it is time to give up. */
  record({ ending, size }: Round, width: number, sweeps: number): boolean {
    const finished = ending === 'met' || ending === 'noise';
    // In f32 a correction can shrink round after round while the residual still shows the last one's rounding.
    const shrank = finished && size > 0 && size < this.leastSize / 2;
    if (width < (1 - LEAST_GAIN) * this.bestWidth || shrank) {
      this.idleRounds = this.noisyRounds = 0;
      this.lastProgress = sweeps;
      this.bestWidth = Math.min(this.bestWidth, width);
      if (shrank) this.leastSize = size;
      return false;
    }
    this.idleRounds++;
    if (finished) this.noisyRounds++;
    const idle = sweeps - this.lastProgress;
    return this.noisyRounds >= MOST_IDLE_ROUNDS || (idle > LEAST_SWEEPS && idle > this.patience());
  }
}
