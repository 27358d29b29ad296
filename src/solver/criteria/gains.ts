import type { Components } from '../../model/graph/end-components.js';
import { maskOf, type Graph, type Mask } from '../../model/graph/graph.js';
import type { Core, Goal } from '../plan.js';
import { ratesAt, type Rates } from './advantages.js';
import { quotientOf, type Quotient } from './quotient.js';
import { once } from './solution.js';

/** Bounds on the best gain within each end component, a policy that attains `lower`, and its relative values. */
export interface Gains extends Pick<Rates, 'lower' | 'upper' | 'policy'> {
  relativeValues: Float64Array;
}

/** `start` and `save` are relative values. */
export interface GainGoal extends Pick<Goal, 'start' | 'save'> {
  /** Whether these bounds on one component's gain will do. */
  enough: (lower: number, upper: number) => boolean;
  /** Receives the widest of the components' bounds, after each round. */
  onWidth?: (width: number) => void;
}

/** 1 minus the discount of the first step: cheap even for value iteration, yet enough for a model that mixes well. */
const FIRST_FADE = 2 ** -7;
/** Below this the core's rounding, about u/fade², outgrows the accuracy that a step needs, about 1/fade. */
const LAST_FADE = 2 ** -40;
/** A step that shrinks a width by less than this factor looked too few steps ahead. The next looks this much further. */
const PROGRESS = 8;
/** The share of the old width that a step may leave by being solved inexactly. */
const INEXACTNESS = 2 ** -8;
/** A width is two errors at best. Within this many of them, further steps only move noise about. */
const NOISE_FLOOR = 8;

/**
 * Improves w by discounted problems whose rewards are the present rates less their middle. Their solution x makes the
 * new best rate of each state middle + λ·x, for the discount rate λ, and that tends to the gain as λ falls.
 * The search proves nothing: `ratesAt` does.
 */
class GainSearch {
  w: Float64Array;
  private readonly graph: Graph;
  private readonly components: Components;
  private part?: { open: Mask; quotient: Quotient };

  constructor(graph: Graph, components: Components, start?: Float64Array) {
    this.graph = graph;
    this.components = components;
    this.w = this.anchored(
      start?.map((x) => (Number.isFinite(x) ? x : 0)) ?? new Float64Array(graph.stateCount),
    );
  }

  /** With 0 at the first state of each component, so that no precision goes to a constant. */
  private anchored(w: Float64Array): Float64Array {
    const { count, of } = this.components;
    const anchors = new Float64Array(count);
    for (let state = w.length - 1; state >= 0; state--) if (of[state] >= 0) anchors[of[state]] = w[state];
    return w.map((x, state) => (of[state] < 0 ? 0 : x - anchors[of[state]]));
  }

  private quotientFor(open: Mask): Quotient {
    const { of, inner } = this.components;
    if (!this.part?.open.every((member, component) => member === open[component])) {
      const states = maskOf(of.length, (state) => of[state] >= 0 && open[of[state]]);
      this.part = { open, quotient: quotientOf(this.graph, { states, rows: inner, keepLoops: true }) };
    }
    return this.part.quotient;
  }

  /** Each component is scaled by its own width, so that one tolerance suits all. */
  async step(core: Core, { ofRows, lower, upper }: Rates, open: Mask, fade: number, save: Goal['save']) {
    const { owners, model } = this.graph;
    const { of } = this.components;
    const { model: part, classes, origins } = this.quotientFor(open);
    const durationOf = (origin: number) => (model.durations ? model.durations[origin] : 1);
    const shortest = origins.reduce((least, origin) => Math.min(least, durationOf(origin)), Infinity);
    const discounts = new Float64Array(origins.length);
    const rewards = new Float64Array(origins.length);
    origins.forEach((origin, row) => {
      const component = of[owners[origin]];
      const steps = durationOf(origin) / shortest;
      discounts[row] = 1 / (1 + fade * steps);
      const offset = (ofRows[origin] - upper[component]) / (upper[component] - lower[component]) + 1 / 2;
      rewards[row] = discounts[row] * steps * offset;
    });
    const moved = (x: Float64Array) =>
      this.anchored(
        this.w.map((old, state) =>
          classes[state] < 0
            ? old
            : old + x[classes[state]] * shortest * (upper[of[state]] - lower[of[state]]),
        ),
      );
    const solve = once({
      ...part,
      rewards,
      rewardErrors: undefined,
      rowScales: discounts,
      rowMasses: discounts,
    });
    const tolerance = { absolute: INEXACTNESS / fade, relative: 0, typical: 1 };
    this.w = moved((await solve(core, { tolerance, save: save && ((x) => save(moved(x))) })).values);
  }
}

/** Keeps the best bounds so far of each component, with the policy and the w that gave its lower one. */
function keepBest(best: Gains, rates: Rates, w: Float64Array, { of }: Components): void {
  for (let state = 0; state < of.length; state++) {
    if (of[state] < 0 || rates.lower[of[state]] < best.lower[of[state]]) continue;
    best.policy[state] = rates.policy[state];
    best.relativeValues[state] = w[state];
  }
  best.lower = best.lower.map((low, component) => Math.max(low, rates.lower[component]));
  best.upper = best.upper.map((high, component) => Math.min(high, rates.upper[component]));
}

/** The best long-run reward per unit of time within each end component of a model that maximises. */
export async function boundGains(
  core: Core,
  graph: Graph,
  components: Components,
  goal: GainGoal,
): Promise<Gains> {
  const { count } = components;
  const search = new GainSearch(graph, components, goal.start);
  const best: Gains = {
    lower: new Float64Array(count).fill(-Infinity),
    upper: new Float64Array(count).fill(Infinity),
    policy: new Int32Array(graph.stateCount).fill(-1),
    relativeValues: new Float64Array(graph.stateCount),
  };
  // Every round divides all open widths or the fade by PROGRESS, so the loop ends.
  for (let fade = FIRST_FADE, before: Float64Array | undefined; ;) {
    const rates = ratesAt(graph.model, components, search.w);
    keepBest(best, rates, search.w, components);
    goal.onWidth?.(
      best.upper.reduce((most, high, component) => Math.max(most, high - best.lower[component]), 0),
    );
    const widths = rates.upper.map((high, component) => high - rates.lower[component]);
    const open = maskOf(
      count,
      (component) =>
        widths[component] > NOISE_FLOOR * rates.noise[component] &&
        widths[component] < Infinity &&
        !goal.enough(best.lower[component], best.upper[component]),
    );
    if (
      widths.some((width, component) => before && open[component] && width * PROGRESS > before[component])
    ) {
      fade /= PROGRESS;
    }
    if (!open.includes(1) || fade < LAST_FADE || core.stopped()) return best;
    before = widths;
    await search.step(core, rates, open, fade, goal.save);
  }
}
