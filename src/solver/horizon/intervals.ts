import { anyPolicy, graphOf } from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { above, below } from '../../rounding.js';
import { OUTSIDE, RowReader } from '../components/row-reader.js';
import type { Stages } from '../core/stages.js';
import type { Solution } from '../plan.js';
import { narrow, negated, noneSolved } from '../solution.js';
import type { Cone } from './cone.js';

/** Backward induction on the host, with a lower and an upper bound for each state. */
export function* stagesInIntervals(model: AnyModel, stages: Stages, cone?: Cone): Steps<Solution> {
  const { stateCount, stateOffsets, rowOffsets, minimize } = model;
  const { horizon, terminalValues, keepPolicies } = stages;
  const graph = graphOf(model);
  const terminal = terminalValues
    ? minimize
      ? negated(terminalValues)
      : terminalValues
    : new Float64Array(stateCount);
  // Each of these steps covers the 3u of a number as read.
  const later = {
    lower: terminal.map((x) => x && below(below(x))),
    upper: terminal.map((x) => x && above(above(x))),
  };
  const reader = new RowReader(graph, model, later);
  const policy = anyPolicy(graph);
  const stagePolicies: Int32Array[] = [];
  let [lower, upper]: Float64Array[] = [new Float64Array(stateCount), new Float64Array(stateCount)];
  for (let step = horizon - 1; step >= 0; step--) {
    const count = cone ? cone(step) : stateCount;
    yield stateOffsets[count] + rowOffsets[stateOffsets[count]];
    for (let state = 0, row = 0; state < count; state++) {
      const end = stateOffsets[state + 1];
      let low = row === end ? 0 : -Infinity;
      let high = low;
      for (; row < end; row++) {
        if (!graph.allowed[row]) continue;
        reader.read(row, OUTSIDE);
        if (reader.high > high) high = reader.high;
        if (reader.low <= low) continue;
        low = reader.low;
        policy[state] = row - stateOffsets[state];
      }
      lower[state] = low;
      upper[state] = high;
    }
    later.lower.set(lower.subarray(0, count));
    later.upper.set(upper.subarray(0, count));
    if (keepPolicies) stagePolicies.push(policy.slice());
  }
  lower.fill(-Infinity, cone ? cone(0) : stateCount);
  upper.fill(Infinity, cone ? cone(0) : stateCount);
  if (minimize) [lower, upper] = [negated(upper), negated(lower)];
  const solvedBy = { ...noneSolved(), step: stateCount };
  const solution: Solution = {
    status: 'converged',
    values: new Float64Array(stateCount),
    lower,
    upper,
    policy,
    solvedBy,
  };
  return narrow(
    keepPolicies ? { ...solution, stagePolicies: stagePolicies.reverse() } : solution,
    -Infinity,
    Infinity,
  );
}
