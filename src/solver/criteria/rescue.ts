// Second attempts, for a quotient that maximises, when the core could not close its bounds. They rest on one fact:
// letting the process move freely within any set of states, and dropping the rows in it that do not gain, can only
// raise the values. That gives an upper bound. The lower one comes from valuing a policy in the true model.
import { surelySucceeds } from '../../model/graph/attractors.js';
import { clustersOf } from '../../model/graph/clusters.js';
import { endComponents } from '../../model/graph/end-components.js';
import { maskOf, rowsOf, type Graph, type Mask } from '../../model/graph/graph.js';
import type { Core, Goal, Solution, Tolerance } from '../plan.js';
import { judge } from '../tolerance.js';
import { expectedNext, reduce, type Outline } from './reduction.js';
import { mayGain } from './signs.js';
import { once, shareOf } from './solution.js';

/**
 * Differences this far below the values count as none: from the rounding of a search in f32 down to that of the proof.
 * The coarsest goes first, because merging too much fails quickly and merging too little fails slowly.
 */
const NEGLIGIBLE = [2 ** -20, 2 ** -30, 2 ** -40];
/** The errors of the relaxed values add up along the policy that is chosen by them, so they get little of the tolerance. */
const SHARE = 2 ** -10;
/** Relaxed values this far from the estimate, relative to their size, show that a finer look at it is no use. */
const REFUTING = 2 ** -10;
/** Any policy that lives within a tenth of the shortest time will do. */
const ROUGHLY: Tolerance = { absolute: 0, relative: 0.1, typical: 1 };

function totalWidth({ lower, upper }: Solution): number {
  return upper.reduce((sum, high, state) => sum + (high - lower[state]), 0);
}

function bestOf(values: Float64Array, { stateOffsets }: Graph, state: number): number {
  return values.subarray(stateOffsets[state], stateOffsets[state + 1]).reduce((a, b) => Math.max(a, b));
}

class Rescue {
  best: Solution;
  private readonly core: Core;
  private readonly graph: Graph;
  private readonly tolerance: Tolerance;
  /** The core's own iterate, which is often right where it could prove nothing. */
  private readonly estimate: Float64Array;
  private isEstimateRefuted = false;

  constructor(core: Core, graph: Graph, tolerance: Tolerance, first: Solution) {
    this.core = core;
    this.graph = graph;
    this.tolerance = shareOf(tolerance, SHARE);
    this.best = first;
    this.estimate = first.values;
  }

  /** The size of the values. A search that failed may have left them anywhere, so the best rewards count too. */
  get scale(): number {
    const { graph, estimate } = this;
    return this.best.lower.reduce((most, low, state) => {
      const value = low > -Infinity ? low : estimate[state];
      return Math.max(most, Math.abs(value), Math.abs(bestOf(graph.model.rewards, graph, state)));
    }, this.tolerance.typical);
  }

  /** The core cannot tell a loop that costs almost nothing from a free one. */
  async mergeCheapLoops(slack: number): Promise<void> {
    const merged = endComponents(this.graph, this.cheapRows(slack));
    if (merged.count) await this.tryPolicy(await this.relax(merged));
  }

  /** Where values are level, a policy may dawdle astronomically long at no loss, and no weights can be found. */
  async mergePlateaus(slack: number): Promise<void> {
    if (this.isEstimateRefuted) return;
    const { graph, estimate } = this;
    const { edgeOffsets, targets, owners, ending } = graph;
    const isLevel = (row: number) =>
      targets
        .subarray(edgeOffsets[row], edgeOffsets[row + 1])
        .every((target) => Math.abs(estimate[target] - estimate[owners[row]]) <= slack);
    const cheap = this.cheapRows(slack);
    const merged = clustersOf(
      graph,
      maskOf(cheap.length, (row) => cheap[row] && !ending[row] && isLevel(row)),
    );
    if (merged.count === 0) return;
    const { values, lower, upper } = await this.relax(merged);
    const far = REFUTING * this.scale;
    this.isEstimateRefuted = values.some((value, state) => Math.abs(value - estimate[state]) > far);
    const doubt = upper.reduce((most, high, state) => Math.max(most, high - lower[state]), slack);
    const rows = this.nearBestRows(values, doubt);
    const tried = rowsOf(graph, this.best.policy);
    const hasChoice = rows.some((member, row) => member > tried[row]);
    if (!hasChoice || surelySucceeds(graph, rows, new Uint8Array(graph.stateCount)).states.includes(0))
      return;
    const earnings = () => ({ rewards: new Float64Array(rows.length).fill(-1) });
    const { policy } = await this.solve({ rows, earnings }, { tolerance: ROUGHLY });
    await this.tryPolicy({ policy, values });
  }

  private cheapRows(slack: number): Mask {
    const { model } = this.graph;
    return maskOf(model.rewards.length, (row) => model.rewards[row] >= -slack && !mayGain(model, row));
  }

  private nearBestRows(values: Float64Array, slack: number): Mask {
    const { model, owners } = this.graph;
    const worth = expectedNext(model, values).rewards.map((next, row) => next + model.rewards[row]);
    const best = values.map((_, state) => bestOf(worth, this.graph, state));
    return maskOf(worth.length, (row) => worth[row] >= best[owners[row]] - slack);
  }

  private solve(part: Pick<Outline, 'rows' | 'merged' | 'earnings'>, goal: Goal): Promise<Solution> {
    const states = new Uint8Array(this.graph.stateCount).fill(1);
    return reduce(this.graph, { ...part, states, policy: this.best.policy }, once)(this.core, goal);
  }

  private async relax(merged: Outline['merged']): Promise<Solution> {
    const relaxed = await this.solve({ rows: this.graph.allowed, merged }, { tolerance: this.tolerance });
    this.best = {
      ...this.best,
      upper: this.best.upper.map((high, state) => Math.min(high, relaxed.upper[state])),
    };
    return relaxed;
  }

  private async tryPolicy({ policy, values }: Pick<Solution, 'policy' | 'values'>): Promise<void> {
    const rows = rowsOf(this.graph, policy);
    const attained = await this.solve({ rows }, { tolerance: this.tolerance, start: values });
    const candidate = { ...attained, upper: this.best.upper };
    if (totalWidth(candidate) <= totalWidth(this.best)) this.best = candidate;
  }
}

/** The first solution if it will do, else the best that the second attempts give. */
export async function rescue(
  core: Core,
  graph: Graph,
  tolerance: Tolerance,
  first: Solution,
): Promise<Solution> {
  const attempts = new Rescue(core, graph, tolerance, first);
  for (const negligible of NEGLIGIBLE) {
    for (const attempt of [attempts.mergeCheapLoops, attempts.mergePlateaus]) {
      if (core.stopped() || judge(attempts.best, tolerance) === 'converged') break;
      await attempt.call(attempts, negligible * attempts.scale);
    }
  }
  return { ...attempts.best, status: core.stopped() ?? 'precision-limit' };
}
