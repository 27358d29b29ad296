import type { Solution, Tolerance } from './plan.js';
import type { SolvedBy, Status } from './result.js';
import { centre, isWithin, slackAt } from './tolerance.js';

export const noneSolved = (): SolvedBy => ({ graph: 0, step: 0, elimination: 0, exact: 0, backend: 0 });

/** A solution that knows nothing, for a policy. */
export function unbounded(status: Status, policy: Int32Array): Solution {
  return {
    status,
    values: new Float64Array(policy.length),
    lower: new Float64Array(policy.length).fill(-Infinity),
    upper: new Float64Array(policy.length).fill(Infinity),
    policy,
    solvedBy: noneSolved(),
  };
}

/** Narrows the bounds to a range that holds the value of every policy, and centres the values again. */
export function narrow(solution: Solution, least: number, most: number): Solution {
  const { values, lower, upper } = solution;
  for (let state = 0; state < values.length; state++) {
    lower[state] = Math.max(lower[state], least);
    upper[state] = Math.min(upper[state], most);
    values[state] = centre(lower[state], upper[state], values[state]);
  }
  return solution;
}

/** The solution with one more sentence for the user. */
export function withNotice(solution: Solution, notice: string): Solution {
  return { ...solution, notices: [...(solution.notices ?? []), notice] };
}

/**
 * The better of two solutions: the one with more states within the tolerance, else the one that is ahead in more.
 * The policy's side of the bounds goes with its policy, and the other side holds for any.
 */
export function tighter(
  earlier: Solution,
  later: Solution,
  tolerance: Tolerance,
  minimize: boolean,
): Solution {
  const [own, far, sign] = minimize ? (['upper', 'lower', -1] as const) : (['lower', 'upper', 1] as const);
  const shared = later[far].map((bound, state) => sign * Math.min(sign * bound, sign * earlier[far][state]));
  const [a, b] = [earlier, later].map((solution): Solution => ({ ...solution, [far]: shared }));
  let closed = 0;
  let ahead = 0;
  for (let state = 0; state < shared.length; state++) {
    const slack = slackAt(tolerance, state);
    closed += +isWithin(b.lower[state], b.upper[state], slack, tolerance.relative);
    closed -= +isWithin(a.lower[state], a.upper[state], slack, tolerance.relative);
    ahead += sign * (+(b[own][state] > a[own][state]) - +(b[own][state] < a[own][state]));
  }
  const best = (closed || ahead) >= 0 ? b : a;
  const values = best.values.map((value, state) => centre(best.lower[state], best.upper[state], value));
  return { ...earlier, ...best, values, status: later.status, obstacle: later.obstacle };
}

/** 0 − x, because −x would turn 0 into −0. */
export function negated(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let n = 0; n < values.length; n++) result[n] = 0 - values[n];
  return result;
}
