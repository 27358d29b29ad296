// What the loops of an undiscounted model do to its total: free ones are merged, and the others make it infinite.
import { InputError } from '../../errors.js';
import { steer, surelySucceeds } from '../../model/graph/attractors.js';
import {
  componentsWith,
  endComponents,
  seekEndComponents,
  type Components,
} from '../../model/graph/end-components.js';
import { freeRows } from '../../model/graph/ends.js';
import {
  maskOf,
  ownersOf,
  rowsFrom,
  rowsInto,
  takeRows,
  without,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { Steps } from '../../model/graph/steps.js';
import { describeRow } from '../../model/names.js';
import { planOutline } from '../components/index.js';
import type { Outline } from '../components/outline.js';
import type { Solver } from '../plan.js';
import { unbounded } from '../solution.js';
import { boundGains } from './gains.js';
import { mayGain, mayLose, signsOf } from './signs.js';

/** The inner rows of loops: those in which the outline's policy gains without limit, and those that we cannot judge. */
interface Verdict {
  gaining: Mask;
  doubtful: Mask;
}

/** An error names this many rows of a loop. */
const NAMED_ROWS = 6;
const ADVICE = 'Give a discount below 1, or ask for the average reward';

/** Names one loop among the rows, those that earn something first. */
function describeLoop(graph: Graph, rows: Mask): string {
  const { of, inner } = endComponents(graph, rows);
  const earning: number[] = [];
  const free: number[] = [];
  inner.forEach((member, row) => {
    if (member && of[graph.owners[row]] === 0) (graph.model.rewards[row] ? earning : free).push(row);
  });
  const loop = earning.concat(free);
  const named = loop.slice(0, NAMED_ROWS).map((row) => describeRow(graph.model, row));
  const rest = loop.length > NAMED_ROWS ? `; and ${loop.length - NAMED_ROWS} more` : '';
  return `the loop through ${named.join('; ')}${rest}`;
}

/** A state that may reach +∞ but is not itself worth +∞ risks −∞ on every way there. */
function checkNoGamble(graph: Graph, rows: Mask, rich: Mask): void {
  const others = maskOf(rich.length, (state) => !rich[state]);
  const own = rowsFrom(graph, rows, others);
  const gamble = without(own, rowsInto(graph, own, others)).indexOf(1);
  if (gamble < 0) return;
  throw new InputError(
    `The total is undefined at ${describeRow(graph.model, gamble)}: it may lead to a loop that gains without limit, ` +
      `and to one that loses without limit. ${ADVICE}.`,
  );
}

/** A state is worth −∞ if it cannot surely avoid losing for ever, and +∞ if it can and may then reach a gaining loop. */
function* settleInfinite(graph: Graph, outline: Outline, verdict?: Verdict): Steps<Outline> {
  const { stateCount, model } = graph;
  const { rows, merged, staying, policy } = outline;
  if (!staying && verdict?.gaining.includes(1)) {
    throw new InputError(
      `No policy is best: the longer it stays in ${describeLoop(graph, verdict.gaining)}, the less it pays.`,
    );
  }
  const sources = verdict ? ownersOf(graph, verdict.gaining) : new Uint8Array(stateCount);
  const havens = maskOf(
    stateCount,
    (state) => !outline.states[state] || sources[state] || merged!.of[state] >= 0,
  );
  // Where a policy must end, graph search has already kept only the states from which one surely does.
  const safe =
    staying && (yield* surelySucceeds(graph, without(rows, rowsFrom(graph, rows, havens)), havens)).states;
  yield;
  const safeRows = safe?.includes(0) ? rowsInto(graph, rowsFrom(graph, rows, safe), safe) : rows;
  const rich = sources.includes(1) ? steer(graph, safeRows, sources, policy) : sources;
  const unresolved = verdict && without(verdict.doubtful, rowsFrom(graph, verdict.doubtful, rich));
  if (unresolved?.includes(1)) {
    throw new InputError(
      `The total may be undefined: gains and losses cancel in ${describeLoop(graph, unresolved)}. ${ADVICE}.`,
    );
  }
  if (!safe) return outline;
  if (sources.includes(1)) checkNoGamble(graph, rows, rich);
  const best = model.minimize ? -Infinity : Infinity;
  const settled = new Float64Array(stateCount).map((_, state) =>
    rich[state] ? best : safe[state] ? 0 : -best,
  );
  const states = maskOf(stateCount, (state) => outline.states[state] && safe[state] && !rich[state]);
  return { ...outline, states, rows: safeRows, settled };
}

/** The inner rows of those components that hold one of the rows. */
function componentsHolding(graph: Graph, components: Components, rows: Mask): Mask {
  const { of, inner } = components;
  const holding = componentsWith(
    graph,
    components,
    maskOf(rows.length, (row) => rows[row] && inner[row]),
  );
  return maskOf(rows.length, (row) => inner[row] && holding[of[graph.owners[row]]]);
}

/** The loops that never lose and sometimes gain. Sets the policy there to one that gains again and again. */
function* plainlyGaining(graph: Graph, { rows, policy }: Outline, promising: Mask): Steps<Mask> {
  const harmless = maskOf(rows.length, (row) => rows[row] && !mayLose(graph.model, row));
  const gaining = componentsHolding(graph, yield* seekEndComponents(graph, harmless), promising);
  const earning = maskOf(rows.length, (row) => gaining[row] && promising[row]);
  steer(graph, gaining, ownersOf(graph, earning), takeRows(graph, earning, policy));
  return gaining;
}

/** The total reward of an outline that may have loops. Unless it `mayStay` in a free one, a policy must end. */
export function* planLoops(graph: Graph, given: Outline, mayStay: boolean): Steps<Solver> {
  const { model, owners } = graph;
  const { rows, policy } = given;
  const merged = yield* seekEndComponents(graph, freeRows(model, rows));
  takeRows(graph, merged.inner, policy);
  const nothing = new Float64Array(merged.count);
  const outline = { ...given, merged, staying: mayStay ? { lower: nothing, upper: nothing } : undefined };
  function* plan(verdict?: Verdict): Steps<Solver> {
    return yield* planOutline(graph, yield* settleInfinite(graph, outline, verdict));
  }
  if (!signsOf(graph, rows, given.states).gains) return yield* mayStay ? plan() : planOutline(graph, outline);

  const all = yield* seekEndComponents(graph, rows);
  const promising = maskOf(rows.length, (row) => all.inner[row] && mayGain(model, row));
  if (!promising.includes(1)) return yield* plan();
  const gaining = yield* plainlyGaining(graph, outline, promising);
  const undecided = without(componentsHolding(graph, all, promising), componentsHolding(graph, all, gaining));
  if (!undecided.includes(1)) return yield* plan({ gaining, doubtful: undecided });

  // Only their average can tell what loops of both signs do. The free loops in them would hide an average below 0.
  const mixed = yield* seekEndComponents(graph, undecided);
  let solver: Solver | undefined;
  return async (work, goal) => {
    const { run } = work;
    if (!solver) {
      run.shownWidth = Infinity;
      const gains = await boundGains(work, graph, mixed, {
        merged,
        enough: (low, high) => low > 0 || high < 0,
      });
      run.shownWidth = undefined;
      if (run.stopped(2)) return unbounded(run.ending, policy.slice());
      const gainsAt = (state: number) => mixed.of[state] >= 0 && gains.lower[mixed.of[state]] > 0;
      gains.policy.forEach((action, state) => gainsAt(state) && (policy[state] = action));
      solver = await run.complete(
        plan({
          gaining: maskOf(rows.length, (row) => gaining[row] || (undecided[row] && gainsAt(owners[row]))),
          doubtful: maskOf(rows.length, (row) => undecided[row] && gains.upper[mixed.of[owners[row]]] >= 0),
        }),
      );
    }
    return solver(work, goal);
  };
}
