// The total reward under a discount or weights. Such a model needs no graph search, and most have one large component,
// so the backend gets all of it first. Components take over where it is slow, or does not close every state's bounds.
import { endStates } from '../../model/graph/ends.js';
import { anyPolicy, graphOf, ownersOf, type Graph } from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import { componentsInOrder } from '../../model/graph/strong-components.js';
import type { AnyModel } from '../../model/model.js';
import { planOutline } from '../components/index.js';
import { Part } from '../core/part.js';
import type { Solution, Solver } from '../plan.js';
import { narrow } from '../solution.js';
import { judge, weighted } from '../tolerance.js';
import { fadeInto, fadesClearly } from './ends.js';
import { mayGain, mayLose } from './signs.js';
import { settleZeros } from './zeros.js';

/** Looking for components costs about as much as 30 sweeps, which is little beside these. */
const LOOK_AFTER = 256;

/** Whether no component holds half of the states. */
function fallsApart(graph: Graph): boolean {
  const { offsets } = componentsInOrder(graph, new Uint8Array(graph.stateCount).fill(1), graph.allowed);
  return offsets.every((offset, n) => !n || 2 * (offset - offsets[n - 1]) < graph.stateCount);
}

function* planComponents(model: AnyModel): Steps<Solver> {
  const graph = graphOf(model);
  const everything = {
    states: ownersOf(graph, graph.allowed),
    rows: graph.allowed,
    policy: anyPolicy(graph),
  };
  return yield* planOutline(graph, yield* settleZeros(graph, everything, true));
}

/** With no gains no value is above 0, and with no losses none is below. */
function narrowBySign(model: AnyModel, solution: Solution): Solution {
  const { lower, upper } = solution;
  let straddles = false;
  for (let state = 0; state < lower.length && !straddles; state++)
    straddles = lower[state] < 0 && upper[state] > 0;
  let gains = !straddles;
  let losses = !straddles;
  for (let row = 0; row < model.rewards.length && !(gains && losses); row++) {
    gains ||= mayGain(model, row);
    losses ||= mayLose(model, row) && Number.isFinite(model.rewards[row]);
  }
  const [negative, positive] = model.minimize ? [gains, losses] : [losses, gains];
  return gains && losses ? solution : narrow(solution, negative ? -Infinity : 0, positive ? Infinity : 0);
}

export function planContracting(model: AnyModel): Solver {
  const ends = fadesClearly(model) ? undefined : endStates(model);
  const whole = ends ? fadeInto(model, ends) : model;
  let isInParts: boolean | undefined;
  let inOrder: Solver | undefined;
  return async (work, goal) => {
    const { run, engine } = work;
    const isPapers = run.options.start === 'below';
    const isOvertaken = (sweeps: number) =>
      sweeps >= LOOK_AFTER &&
      run.method === 'auto' &&
      !isPapers &&
      (isInParts ??= fallsApart(graphOf(model)));
    const first = narrowBySign(model, await engine.core(new Part(run, { isOvertaken })).total(whole, goal));
    for (let state = 0; ends && state < ends.length; state++) {
      if (ends[state]) first.values[state] = first.lower[state] = first.upper[state] = 0;
    }
    if (isPapers || judge(first, goal.tolerance, model.weights) === 'converged') return first;
    if (run.stopped(2)) return { ...first, status: run.ending };
    inOrder ??= await run.follow(planComponents(model));
    if (!inOrder) return { ...first, status: run.ending };
    return inOrder(work, { ...goal, tolerance: weighted(goal.tolerance, model.weights) }, first);
  };
}
