// The typical reward R is a median over all states. Where most rewards are huge penalties, it must not excuse a wide
// bound in a state whose policy never meets one.
import { canReach } from '../model/graph/attractors.js';
import { graphOf, maskOf, rowsOf } from '../model/graph/graph.js';
import type { AnyModel } from '../model/model.js';
import type { Solution, Tolerance } from './plan.js';
import { isWithin, lowerMedian, rewardSizes, slackAt } from './tolerance.js';

/** A reward within this factor of R justifies it. */
const NEAR = 16;

/**
 * The tolerance in which each state has as its R the median over the states that, like itself, can meet no reward
 * near a larger R. Undefined if that would ask nothing new of the solution. `stakes` is the model with the rewards
 * that count.
 */
export function withOwnFloors(
  stakes: AnyModel,
  solution: Solution,
  tolerance: Tolerance,
): Tolerance | undefined {
  const { stateCount, stateOffsets, rewards, weights } = stakes;
  const { lower, upper, policy } = solution;
  const { absolute, relative } = tolerance;
  const slackUnder = (floor: number, state: number): number => {
    const given = tolerance.slack
      ? tolerance.slack[state]
      : slackAt(tolerance, state) / (weights ? weights[state] : 1);
    return given === Infinity
      ? given
      : Math.min(given, Math.max(absolute, relative * floor) / (weights ? weights[state] : 1));
  };
  const isMet = (slack: (state: number) => number) =>
    lower.every((low, state) => isWithin(low, upper[state], slack(state), relative));

  const sizes = rewardSizes(stakes);
  let smallest = Infinity;
  for (let state = 0; state < stateCount; state++) {
    // The best reward may be that of a free step into a pit, so the policy's own counts first.
    const own = policy[state] < 0 ? 0 : rewards[stateOffsets[state] + policy[state]];
    if (own) sizes[state] = Math.abs(own) * (weights ? weights[state] : 1);
    // What graph search settled has no say.
    if (lower[state] === upper[state]) sizes[state] = 0;
    if (sizes[state] && sizes[state] < smallest) smallest = sizes[state];
  }
  if (NEAR * smallest >= tolerance.typical || isMet((state) => slackUnder(smallest, state))) return undefined;

  const graph = graphOf(stakes);
  const taken = rowsOf(graph, policy);
  const floors = new Float64Array(stateCount);
  let { typical } = tolerance;
  for (;;) {
    const exposed = canReach(
      graph,
      taken,
      maskOf(stateCount, (state) => NEAR * sizes[state] >= typical),
    );
    exposed.forEach((member, state) => (floors[state] ||= member * typical));
    const rest = sizes.filter((size, state) => size && !exposed[state]);
    if (!rest.length) break;
    typical = lowerMedian(rest);
  }
  const slack = floors.map((floor, state) => slackUnder(floor || typical, state));
  return isMet((state) => slack[state]) ? undefined : { absolute, relative, typical, slack };
}
