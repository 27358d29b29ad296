import { InputError } from '../../errors.js';
import { steer, surelySucceeds } from '../../model/graph/attractors.js';
import { componentsWith, endComponents, type Components } from '../../model/graph/end-components.js';
import {
  anyPolicy,
  graphOf,
  maskOf,
  ownersOf,
  rowsOf,
  takeRows,
  type Graph,
  type Mask,
} from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import type { Core } from '../plan.js';
import { planEnding } from './ending.js';
import { boundGains } from './gains.js';
import { reduce } from './reduction.js';
import { mayGain, mayLose } from './signs.js';
import { unbounded, type Solver } from './solution.js';

/** What the analysis of loops needs to know of the question that was asked. */
export interface Question {
  /** A row of the quotient in the user's names. */
  describe: (row: number) => string;
  /** Whether only policies that end count, so that a loop which gains leaves no best one. */
  mustEnd: boolean;
}

/** The inner rows of loops: those of policies that gain without limit, and those of loops that we cannot judge. */
interface Verdict {
  gaining: Mask;
  doubtful: Mask;
}

/** An error names this many rows of a loop. */
const NAMED_ROWS = 6;
const ADVICE = 'Give a discount below 1, or ask for the average reward';

/** Names one loop among the rows, those that earn something first. */
function describeLoop(graph: Graph, rows: Mask, { describe }: Question): string {
  const { of, inner } = endComponents(graph, rows);
  const earning: number[] = [];
  const free: number[] = [];
  inner.forEach((member, row) => {
    if (member && of[graph.owners[row]] === 0) (graph.model.rewards[row] ? earning : free).push(row);
  });
  const loop = earning.concat(free);
  const rest = loop.length > NAMED_ROWS ? `; and ${loop.length - NAMED_ROWS} more` : '';
  return `the loop through ${loop.slice(0, NAMED_ROWS).map(describe).join('; ')}${rest}`;
}

function refuseMixed(graph: Graph, rows: Mask, question: Question): never {
  throw new InputError(
    `The total may be undefined: gains and losses cancel in ${describeLoop(graph, rows, question)}. ${ADVICE}.`,
  );
}

/** A state that may reach +∞ but is not itself worth +∞ risks −∞ on every way there. */
function checkNoGamble(graph: Graph, rich: Mask, { describe }: Question): void {
  const { incomingOffsets, incoming, owners } = graph;
  for (let state = 0; state < rich.length; state++) {
    for (let edge = incomingOffsets[state]; rich[state] && edge < incomingOffsets[state + 1]; edge++) {
      if (rich[owners[incoming[edge]]]) continue;
      throw new InputError(
        `The total is undefined at ${describe(incoming[edge])}: it may lead to a loop that gains without limit, ` +
          `and to one that loses without limit. ${ADVICE}.`,
      );
    }
  }
}

/** Without the rows that only stay: where the value is finite they lose, so no good policy takes them. */
function withoutIdling({ edgeOffsets, targets, owners, ending }: Graph, rows: Mask): Mask {
  return maskOf(rows.length, (row) => {
    let idles = !ending[row];
    for (let edge = edgeOffsets[row]; idles && edge < edgeOffsets[row + 1]; edge++) {
      idles = targets[edge] === owners[row];
    }
    return rows[row] && !idles;
  });
}

/** A state is worth −∞ if it cannot surely avoid losing for ever, and +∞ if it can and may then reach a gaining loop. */
function settleInfinite(graph: Graph, { gaining, doubtful }: Verdict, question: Question): Solver {
  const { stateCount, owners, allowed } = graph;
  if (question.mustEnd && gaining.includes(1)) {
    throw new InputError(
      `No policy is best: the longer it stays in ${describeLoop(graph, gaining, question)}, the less it pays.`,
    );
  }
  const policy = takeRows(graph, gaining, anyPolicy(graph));
  const sources = ownersOf(graph, gaining);
  const others = maskOf(owners.length, (row) => allowed[row] && !sources[owners[row]]);
  const safe = surelySucceeds(graph, others, sources);
  const rich = steer(graph, safe.rows, sources, policy);
  const unresolved = maskOf(owners.length, (row) => doubtful[row] && !rich[owners[row]]);
  if (unresolved.includes(1)) refuseMixed(graph, unresolved, question);
  if (sources.includes(1)) checkNoGamble(graph, rich, question);
  const states = maskOf(stateCount, (state) => safe.states[state] && !rich[state]);
  const rows = withoutIdling(graph, safe.rows);
  if (!states.includes(0) && !rows.includes(0)) return planEnding(graph);
  const settled = Float64Array.from(rich, (member) => (member ? Infinity : -Infinity));
  return reduce(graph, { states, rows, settled, policy }, (model) => planEnding(graphOf(model)));
}

/** The end components that may gain but hold no loop that is known to. Only their average can tell. */
function mixedComponents(graph: Graph, promising: Mask, gaining: Mask): Components {
  const { owners, allowed } = graph;
  const all = endComponents(graph, allowed);
  const promisingInside = maskOf(owners.length, (row) => promising[row] && all.inner[row]);
  const [open, decided] = [promisingInside, gaining].map((rows) => componentsWith(graph, all, rows));
  const isMixed = (component: number) => open[component] && !decided[component];
  return endComponents(
    graph,
    maskOf(owners.length, (row) => all.inner[row] && isMixed(all.of[owners[row]])),
  );
}

async function judgeMixed(core: Core, graph: Graph, mixed: Components, known: Mask): Promise<Verdict> {
  const { owners } = graph;
  core.showWidth(Infinity);
  const { lower, upper, policy } = await boundGains(core, graph, mixed, {
    enough: (low, high) => low > 0 || high < 0,
  });
  core.showWidth(undefined);
  const taken = rowsOf(graph, policy);
  const componentOf = (row: number) => mixed.of[owners[row]];
  return {
    gaining: maskOf(owners.length, (row) => known[row] || (taken[row] && lower[componentOf(row)] > 0)),
    doubtful: maskOf(owners.length, (row) => mixed.inner[row] && upper[componentOf(row)] >= 0),
  };
}

/** The total reward of a quotient that maximises and has no loop without rewards. */
export function planLoops(model: AnyModel, question: Question): Solver {
  const graph = graphOf(model);
  const rowCount = model.rewards.length;
  const none = new Uint8Array(rowCount);
  const promising = maskOf(rowCount, (row) => !graph.ending[row] && mayGain(model, row));
  if (!promising.includes(1)) return settleInfinite(graph, { gaining: none, doubtful: none }, question);
  // No loop is free, so every loop that never loses gains.
  const gaining = endComponents(
    graph,
    maskOf(rowCount, (row) => !mayLose(model, row)),
  ).inner;
  const mixed = mixedComponents(graph, promising, gaining);
  if (mixed.count === 0) return settleInfinite(graph, { gaining, doubtful: none }, question);
  let solver: Solver | undefined;
  return async (core, goal) => {
    if (!solver) {
      const verdict = await judgeMixed(core, graph, mixed, gaining);
      if (core.stopped()) return unbounded(core, anyPolicy(graph));
      solver = settleInfinite(graph, verdict, question);
    }
    return solver(core, goal);
  };
}
