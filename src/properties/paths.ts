// The probability of a path: until, weak until and next, with or without step bounds.
import type { Path } from '../languages/form/types.js';
import { membersOf } from '../languages/read.js';
import { maskOf, type Mask } from '../model/graph/graph.js';
import type { Model } from '../model/model.js';
import { sumError, sumRange, UNIT } from '../rounding.js';
import { absorbing } from './self-loops.js';
import type { Bounds, Demand, Session, Values } from './session.js';

export const NEITHER = 2;

/** 0 or 1 where the probability is exactly that, else `NEITHER`. */
export function certainties({ lower, upper }: Bounds): Uint8Array {
  return new Uint8Array(lower.length).map((_, state) =>
    upper[state] === 0 ? 0 : lower[state] === 1 ? 1 : NEITHER,
  );
}

export const exactly = (values: ArrayLike<number>): Values => ({
  lower: Float64Array.from(values),
  upper: Float64Array.from(values),
});

/** Makes the bounds exact where the probability is certain, and keeps the others within 0 and 1. */
function settle(values: Values, certain: Uint8Array): Values {
  const { lower, upper } = values;
  certain.forEach((value, state) => {
    lower[state] = value === NEITHER ? Math.max(0, lower[state]) : value;
    upper[state] = value === NEITHER ? Math.min(1, upper[state]) : value;
  });
  return values;
}

/** The bounds that the certainties alone give. */
export function onlyCertain(certain: Uint8Array): Values {
  return settle(
    { lower: new Float64Array(certain.length), upper: new Float64Array(certain.length).fill(1) },
    certain,
  );
}

/** The certainties one step earlier. The best row decides, where 0 < `NEITHER` < 1. */
function stepBack(model: Model, next: Uint8Array, now: Uint8Array): boolean {
  const { stateOffsets, rowOffsets, targets, probabilities, rewards, minimize } = model;
  const ideal = minimize ? 0 : 1;
  let changed = false;
  for (let state = 0; state < now.length; state++) {
    let best = 1 - ideal;
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1] && best !== ideal; row++) {
      if (!Number.isFinite(rewards[row])) continue;
      let shared = -1;
      for (let t = rowOffsets[row]; t < rowOffsets[row + 1] && shared !== NEITHER; t++) {
        if (probabilities[t] > 0)
          shared = shared < 0 || shared === next[targets[t]] ? next[targets[t]] : NEITHER;
      }
      if (shared !== 1 - ideal) best = shared;
    }
    changed ||= best !== next[state];
    now[state] = best;
  }
  return changed;
}

/** The expectation, after so many steps, of a probability that is known within bounds. */
async function afterSteps(
  session: Session,
  model: Model,
  horizon: number,
  end: Values,
  demand: Demand,
): Promise<Values> {
  if (horizon === 0) return end;
  let [certain, spare]: Uint8Array[] = [certainties(end), new Uint8Array(model.stateCount)];
  for (let step = 0; step < horizon && stepBack(model, certain, spare); step++) {
    [certain, spare] = [spare, certain];
    await session.breathe();
  }
  if (demand.graphOnly) return onlyCertain(certain);
  const from = (terminalValues: Float64Array) => session.solve(model, { horizon, terminalValues }, demand);
  const values = await from(end.lower);
  if (end.lower.some((low, state) => low !== end.upper[state]))
    values.upper.set((await from(end.upper)).upper);
  return settle(values, certain);
}

/** The model whose reward is the probability of stepping into a set. */
function entering(model: Model, states: Mask): Model {
  const { rowOffsets, targets, probabilities, rowScales } = model;
  const inside = probabilities.map((p, t) => p * states[targets[t]]);
  const rewards = model.rewards.map(
    (zero, row) => zero || sumRange(inside, rowOffsets[row], rowOffsets[row + 1]) * rowScales[row],
  );
  return { ...model, rewards, relativeError: model.relativeError + sumError(Infinity) + 2 * UNIT };
}

/**
 * The probability of never failing. Taking it from 1 would lose a small one to cancellation, so it is found as that
 * of getting to the safe states. A policy that wants to fail gains nothing by lingering, so it surely gets to either.
 */
async function neverFailing(
  session: Session,
  minimize: boolean,
  failed: Mask,
  goal: Mask,
  demand: Demand,
): Promise<Values> {
  const failing = await session.search(session.subject.model(!minimize), {
    reach: membersOf(failed),
    avoid: membersOf(goal),
  });
  const certain = certainties(failing).map((value) => (value === NEITHER ? value : 1 - value));
  if (demand.graphOnly) return onlyCertain(certain);
  const [model, safe] = [
    session.subject.model(minimize),
    maskOf(certain.length, (state) => certain[state] === 1),
  ];
  const values = minimize
    ? await session.solve(
        entering(model, safe),
        { until: membersOf(maskOf(safe.length, (state) => certain[state] !== NEITHER)) },
        demand,
      )
    : await session.solve(model, { reach: membersOf(safe), avoid: membersOf(failed) }, demand);
  const { policy } = values.solved.result;
  certain.forEach(
    (value, state) => value === NEITHER || (policy[state] = failing.solved.result.policy[state]),
  );
  return settle(values, certain);
}

export async function pathProbability(
  session: Session,
  path: Path,
  minimize: boolean,
  demand: Demand,
): Promise<Values> {
  const { weak, from, to } = path;
  const [hold, goal] = [await session.mask(path.hold), await session.mask(path.goal)];
  const model = session.subject.model(minimize);
  const where = (test: (state: number) => unknown) => maskOf(model.stateCount, test);
  const failed = where((state) => !hold[state] && !goal[state]);
  // The steps before `from` may lead anywhere.
  const later = from ? { ...demand, focus: membersOf(where(() => true)) } : demand;
  const atEnd = () => exactly(weak ? where((state) => !failed[state]) : goal);
  let values: Values;
  if (from === to) values = atEnd();
  else if (weak && to === Infinity) values = await neverFailing(session, minimize, failed, goal, later);
  else if (to < Infinity && (weak || from || demand.graphOnly)) {
    const decided = where((state) => failed[state] || goal[state]);
    values = await afterSteps(session, absorbing(model, decided), to - from, atEnd(), later);
  } else {
    const criterion = {
      reach: membersOf(goal),
      avoid: membersOf(failed),
      horizon: to < Infinity ? to : undefined,
    };
    values = await (demand.graphOnly
      ? session.search(model, criterion)
      : session.solve(model, criterion, later));
  }
  if (!from || weak) return afterSteps(session, model, from, values, demand);
  // Until step `from`, a state without `hold` is a failure even if it is a goal. At that step it is not.
  const broken = where((state) => !hold[state]);
  const before = await afterSteps(session, model, 1, values, later);
  broken.forEach((isBroken, state) => isBroken && (before.lower[state] = before.upper[state] = 0));
  return afterSteps(session, absorbing(model, broken), from - 1, before, demand);
}
