import { componentsWith, seekEndComponents, type Components } from '../../model/graph/end-components.js';
import { freeRows } from '../../model/graph/ends.js';
import { maskOf, ownersOf, takeRows, type Graph, type Mask } from '../../model/graph/graph.js';
import { groupsOf, membersOf } from '../../model/graph/groups.js';
import type { Steps } from '../../model/graph/steps.js';
import { rowCountOf } from '../components/block.js';
import { BlockBuilder } from '../components/builder.js';
import { planOutline } from '../components/index.js';
import { Means } from '../components/means.js';
import type { Bounds } from '../components/outline.js';
import { allowanceFor, countLarge } from '../components/shares.js';
import type { Solution, Solver, Tolerance, Work } from '../plan.js';
import { noneSolved } from '../solution.js';
import { GainSearch, type GainGoal } from './gain-search.js';
import { mayGain } from './signs.js';

/** Bounds on the best gain within each end component, as if maximised, and a policy that attains `lower`. */
export interface Gains extends Bounds, Required<Pick<Solution, 'policy' | 'relativeValues' | 'solvedBy'>> {
  obstacle?: string;
}

/**
 * Either the sets to count as one state each, with every step lasting 1, which keeps only the sign of the gain over
 * the policies that do not idle in them; or else how closely to seek relative values where graph search finds the gain.
 */
type Question = GainGoal &
  ({ merged: Components; tolerance?: never } | { merged?: never; tolerance: Tolerance });

/** Where nothing gains and some loop is free, the gain is 0, and the relative values are the totals on the way there. */
function* planLossless(graph: Graph, components: Components): Steps<{ isZero: Mask; toLoops: Solver }> {
  const { model, owners, stateCount } = graph;
  const { of, inner } = components;
  const hopeful = componentsWith(
    graph,
    components,
    maskOf(inner.length, (row) => inner[row] && mayGain(model, row)),
  );
  const rows = maskOf(inner.length, (row) => inner[row] && !hopeful[of[owners[row]]]);
  const loops = (yield* seekEndComponents(graph, freeRows(model, rows))).inner;
  const isZero = componentsWith(graph, components, loops);
  const inLoop = ownersOf(graph, loops);
  const states = maskOf(stateCount, (state) => isZero[of[state]] && !inLoop[state]);
  const policy = takeRows(graph, loops, new Int32Array(stateCount).fill(-1));
  return { isZero, toLoops: yield* planOutline(graph, { states, rows, policy }) };
}

/** The best long-run reward per unit of time within each end component. */
export async function boundGains(
  work: Work,
  graph: Graph,
  components: Components,
  question: Question,
): Promise<Gains> {
  const { merged, tolerance, start, save, enough, onWidth } = question;
  const { stateCount, model } = graph;
  const lossless = tolerance && (await work.run.complete(planLossless(graph, components)));
  const { policy, values: totals } = lossless?.isZero.includes(1)
    ? await lossless.toLoops(work, { tolerance: tolerance!, isEstimate: true })
    : { policy: new Int32Array(stateCount).fill(-1), values: undefined };
  const relativeValues = start?.map((x) => (Number.isFinite(x) ? x : 0)) ?? new Float64Array(stateCount);
  const [lower, upper] = [0, 1].map(() => new Float64Array(components.count));
  const solvedBy = noneSolved();
  const means = new Means(work);
  // No row leaves a component, so no bounds beyond it are read.
  const builder = new BlockBuilder(
    graph,
    { rows: components.inner, merged, countsSteps: true },
    { lower, upper },
  );
  const saveAll = (w: Float64Array) => {
    builder.spread(w, relativeValues);
    return save!(relativeValues.slice());
  };
  const groups = groupsOf(components);
  const largeCount = countLarge(groups);
  for (let component = 0; component < components.count; component++) {
    const members = membersOf(groups, component);
    if (lossless?.isZero[component]) {
      for (const state of members) relativeValues[state] = totals![state] - totals![members[0]];
      solvedBy.graph += members.length;
      continue;
    }
    const block = builder.build(members);
    const durations = new Float64Array(rowCountOf(block)).map((_, row) =>
      model.durations && !merged ? model.durations[builder.origins[row]] : 1,
    );
    const goal = {
      enough,
      onWidth,
      start: start && builder.gather(relativeValues, block.size),
      save: save && saveAll,
    };
    const search = new GainSearch(work, means, { ...block, durations }, goal);
    const gain = await search.solve(allowanceFor(members, largeCount));
    [lower[component], upper[component]] = [gain.lower, gain.upper];
    builder.spread(gain.w, relativeValues);
    builder.release(gain.policy, block.size, policy);
    solvedBy[gain.by] += members.length;
  }
  builder.completePolicy(policy);
  return { lower, upper, policy, relativeValues, solvedBy, obstacle: means.obstacle };
}
