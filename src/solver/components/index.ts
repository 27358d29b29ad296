// The total reward of whatever graph search leaves open: strongly connected components, the last ones first.
import type { Graph } from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import { componentsInOrder } from '../../model/graph/strong-components.js';
import { signsOf } from '../criteria/signs.js';
import type { Goal, Solution, Solver, Work } from '../plan.js';
import { tighter } from '../solution.js';
import { excessOf } from '../tolerance.js';
import type { Outline } from './outline.js';
import { Pass, type Course } from './pass.js';

/** Where gains and losses cancel, a state needs its successors sharper than their own tolerance: up to this factor. */
const MOST_TIGHTNESS = 2 ** 30;

/** Without gains no value is above the best that the process can end with, and likewise without losses. */
function rangeOf(
  graph: Graph,
  { states, rows, settled, staying, earnings }: Outline,
): { least: number; most: number } {
  const sign = graph.model.minimize ? -1 : 1;
  const { gains, losses } = signsOf(graph, rows, states, earnings);
  let least = losses ? -Infinity : 0;
  let most = gains ? Infinity : 0;
  for (let state = 0; settled && state < settled.length; state++) {
    if (states[state] || !Number.isFinite(settled[state])) continue;
    least = Math.min(least, sign * settled[state]);
    most = Math.max(most, sign * settled[state]);
  }
  if (!staying) return { least, most };
  return {
    least: staying.lower.reduce((a, b) => Math.min(a, b), least),
    most: staying.upper.reduce((a, b) => Math.max(a, b), most),
  };
}

async function solveInOrder(work: Work, course: Course, goal: Goal, earlier?: Solution): Promise<Solution> {
  const { minimize } = course.graph.model;
  const hasBothSigns = course.least < 0 && course.most > 0;
  let best = earlier;
  for (let tightness = 1; ;) {
    const pass = new Pass(work, course, { ...goal, start: best?.values ?? goal.start }, tightness);
    const solution = await pass.inOrder();
    best = best ? tighter(best, solution, goal.tolerance, minimize) : solution;
    const mayNarrow =
      hasBothSigns && pass.hasIterated && !solution.obstacle && !goal.isEstimate && !work.run.stopped(2);
    const excess = mayNarrow ? excessOf(best, goal.tolerance) : 0;
    tightness *= 4 * excess;
    if (!excess || tightness > MOST_TIGHTNESS) return best;
  }
}

/** A method that was asked for by name gets all open states at once, and components take over only if it fails. */
export function* planOutline(graph: Graph, outline: Outline): Steps<Solver> {
  yield;
  const components = componentsInOrder(graph, outline.states, outline.rows);
  const course = { ...outline, ...rangeOf(graph, outline), graph, components };
  return async (work, goal, earlier) => {
    const { method, options } = work.run;
    const isPapers = options.start === 'below';
    const hasCycle = components.count < components.members.length;
    if (!earlier && components.count && (isPapers || (method !== 'auto' && hasCycle))) {
      earlier = await new Pass(work, course, goal, 1).atOnce();
      if (isPapers || goal.isEstimate || work.run.stopped(2) || !excessOf(earlier, goal.tolerance))
        return earlier;
    }
    return solveInOrder(work, course, goal, earlier);
  };
}
