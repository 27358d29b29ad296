// Bounds the best gain of one end component, by discounted problems whose discount rate λ falls towards 0.
import type { Aim } from '../components/aim.js';
import type { Block } from '../components/block.js';
import type { Means } from '../components/means.js';
import { Factors } from '../elimination/factors.js';
import { Fill } from '../elimination/fill.js';
import { IntegerElimination, lengthsFor } from '../elimination/in-integers.js';
import type { Goal, Work } from '../plan.js';
import type { SolvedBy } from '../result.js';
import { ratesAt, type Loop, type Rates } from './advantages.js';

/** Bounds on the gain, a policy that attains `lower`, and its relative values. */
export interface Gain extends Pick<Rates, 'lower' | 'upper' | 'policy'> {
  w: Float64Array;
  by: keyof SolvedBy;
}

/** `start` and `save` are relative values. */
export interface GainGoal extends Pick<Goal, 'start' | 'save'> {
  /** Whether these bounds will do. */
  enough(lower: number, upper: number): boolean;
  /** Receives the width after each round. */
  onWidth?(width: number): void;
}

/** 1 minus the discount of the first step: cheap even for value iteration, yet enough for a model that mixes well. */
const FIRST_FADE = 2 ** -7;
/** Elimination costs the same at any discount. */
const FIRST_ELIMINATED_FADE = 2 ** -28;
/** Below this the rounding, about u/fade², outgrows the accuracy that a step needs, about 1/fade. */
const LAST_FADE = 2 ** -40;
/** A step that shrinks a width by less than this factor looked too few steps ahead. The next looks this much further. */
const PROGRESS = 8;
/** The share of the old width that a step may leave by being solved inexactly. */
const INEXACTNESS = 2 ** -8;
/** A width is two errors at best. Within this many of them, further steps only move noise about. */
const NOISE_FLOOR = 8;

/** With 0 at the first state, so that no precision goes to a constant. */
const anchored = (w: Float64Array): Float64Array => w.map((x) => x - w[0]);

/**
 * The discounted problem whose rewards are the present rates less their middle, in units of their width. Its solution
 * x makes the new best rate of each state middle + λ·x, and that tends to the gain as λ falls. It proves nothing.
 */
function discounted(
  loop: Loop,
  { ofRows, lower, upper }: Rates,
  fade: number,
  shortest: number,
  probabilities: Float64Array,
): Block {
  const { rowOffsets, durations, probabilities: own } = loop;
  const exits = new Float64Array(ofRows.length);
  const rewards = new Float64Array(ofRows.length);
  for (let row = 0, t = 0; row < ofRows.length; row++) {
    const rate = (fade * durations[row]) / shortest;
    const discount = 1 / (1 + rate);
    for (const end = rowOffsets[row + 1]; t < end; t++) probabilities[t] = discount * own[t];
    exits[row] = 1 / (1 + 1 / rate);
    rewards[row] = Math.max(
      (exits[row] / fade) * ((ofRows[row] - upper) / (upper - lower) + 1 / 2),
      -Number.MAX_VALUE,
    );
  }
  return { ...loop, probabilities, exits, low: rewards, high: rewards };
}

export class GainSearch {
  private readonly work: Work;
  private readonly means: Means;
  private readonly loop: Loop;
  private readonly goal: GainGoal;
  private best: Gain;

  constructor(work: Work, means: Means, loop: Loop, goal: GainGoal) {
    this.work = work;
    this.means = means;
    this.loop = loop;
    this.goal = goal;
    const w = goal.start ? anchored(goal.start) : new Float64Array(loop.size);
    this.best = {
      lower: -Infinity,
      upper: Infinity,
      policy: loop.stateOffsets.slice(0, loop.size),
      w,
      by: 'step',
    };
  }

  /** Keeps the best bounds so far, with the policy that gave the lower one, and says whether they will do. */
  private keep(gain: Gain): boolean {
    const upper = Math.min(this.best.upper, gain.upper);
    this.best = { ...(gain.lower >= this.best.lower ? gain : this.best), upper, by: gain.by };
    this.goal.onWidth?.(upper - this.best.lower);
    return this.goal.enough(this.best.lower, upper);
  }

  /** `allowance` is the work of elimination that is to count as cheap. */
  async solve(allowance: number): Promise<Gain> {
    const { loop, means, goal } = this;
    const { run } = this.work;
    let { w, by } = this.best;
    let rates = ratesAt(loop, w);
    if (this.keep({ ...rates, w, by }) || loop.size === 1) return this.best;
    const fill = new Fill(loop, allowance);
    const shortest = loop.durations.reduce((a, b) => Math.min(a, b));
    const room = new Float64Array(loop.rowOffsets[loop.durations.length]);
    const isNamed = run.method !== 'auto';
    // Every round divides the width or the fade by PROGRESS, so the loop ends.
    for (
      let fade = !isNamed && means.eliminates(loop, fill) ? FIRST_ELIMINATED_FADE : FIRST_FADE;
      fade >= LAST_FADE;
    ) {
      const width = rates.upper - rates.lower;
      if (!(width > NOISE_FLOOR * rates.noise && width < Infinity) || run.stopped(2)) break;
      const moved = (x: Float64Array) =>
        anchored(w.map((old, state) => old + (x[state] - x[0]) * shortest * width));
      const aim: Aim = {
        relative: 0,
        slack: new Float64Array(loop.size).fill(INEXACTNESS / fade),
        typical: 1,
        inherited: 0,
        least: -Infinity,
        most: Infinity,
        save: goal.save && ((x) => goal.save!(moved(x))),
      };
      const block = discounted(loop, rates, fade, shortest, room);
      const step = await (isNamed
        ? means.iterate(block, aim)
        : means.solve(block, fill, () => aim, { isEstimate: true }));
      [w, by] = [moved(step.values), step.by ?? by];
      rates = ratesAt(loop, w);
      if (this.keep({ ...rates, w, by })) return this.best;
      if (!(PROGRESS * (rates.upper - rates.lower) <= width)) fade /= PROGRESS;
    }
    // What is left may be the rounding of the gain itself, which no bits remove.
    const { lower, upper } = this.best;
    const isAtFloor = upper - lower <= NOISE_FLOOR * loop.size * loop.relativeError * Math.max(lower, -upper);
    if (!isAtFloor && !run.stopped(2)) await this.inIntegers(fill);
    return this.best;
  }

  /** With a discount rate λ, the gain lies between the least and the greatest of λ times the discounted values. */
  private async inIntegers(fill: Fill): Promise<void> {
    const { loop } = this;
    const { run, size } = this.work;
    const block = { ...loop, exits: loop.durations };
    const factors = new Factors();
    if (await run.follow(fill.complete())) {
      factors.arrange(loop.size, fill.order);
      await run.follow(factors.factor(block, this.best.policy));
      if (run.isHalted) return;
      let { policy } = this.best;
      for (const bits of lengthsFor(block, factors)) {
        const attempt = await run.follow(
          new IntegerElimination(block, factors, bits, bits / 3).solve(policy),
          size,
        );
        if (run.isHalted) return;
        if (!attempt) continue;
        ({ policy } = attempt);
        const [lower, leastUpper] = [attempt.lower, attempt.upper].map((x) =>
          x.reduce((a, b) => Math.min(a, b)),
        );
        const [upper, blur] = [attempt.upper, attempt.blur].map((x) => x.reduce((a, b) => Math.max(a, b)));
        if (this.keep({ lower, upper, policy, w: attempt.values, by: 'exact' })) return;
        // The states agree, and the rest of the width is the input's own error.
        if (NOISE_FLOOR * (upper - leastUpper + blur) <= upper - lower || upper === Infinity) return;
      }
    }
    if (!run.isHalted) this.means.noteTooLarge(loop, fill);
  }
}
