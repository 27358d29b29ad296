import type { AnyModel } from '../../model/model.js';
import type { Core, Goal, Plan, Solution, Tolerance } from '../plan.js';
import { centre } from '../tolerance.js';

/** Solves one model whose graph analysis is done. */
export type Solver = Plan['run'];

/** A solution that knows nothing, for a policy. */
export function unbounded(core: Core, policy: Int32Array): Solution {
  return {
    status: core.stopped() ?? 'precision-limit',
    values: new Float64Array(policy.length),
    lower: new Float64Array(policy.length).fill(-Infinity),
    upper: new Float64Array(policy.length).fill(Infinity),
    policy,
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

/** A share of a tolerance, for one of several errors that add up. */
export function shareOf({ absolute, relative, typical }: Tolerance, share: number): Tolerance {
  return { absolute: absolute * share, relative: relative * share, typical };
}

/** Solves a model that is used only this once. */
export function once(model: AnyModel): Solver {
  return async (core, goal) => {
    try {
      return await core.total(model, goal);
    } finally {
      core.release(model);
    }
  };
}

/** 0 − x, because −x would turn 0 into −0. */
function negated(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let n = 0; n < values.length; n++) result[n] = 0 - values[n];
  return result;
}

/** Lets a planner that only maximises take costs too. */
export function maximising(model: AnyModel, plan: (model: AnyModel) => Solver): Solver {
  if (!model.minimize) return plan(model);
  const solver = plan({ ...model, minimize: false, rewards: negated(model.rewards) });
  return async (core, { tolerance, start, save }: Goal) => {
    const solution = await solver(core, {
      tolerance,
      start: start && negated(start),
      save: save && ((values) => save(negated(values))),
    });
    return {
      ...solution,
      values: negated(solution.values),
      lower: negated(solution.upper),
      upper: negated(solution.lower),
      ...(solution.relativeValues && { relativeValues: negated(solution.relativeValues) }),
    };
  };
}
