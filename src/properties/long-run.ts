// Long-run averages, and the share of time in a set of states.
import { InputError } from '../errors.js';
import { membersOf } from '../languages/read.js';
import { endComponents } from '../model/graph/end-components.js';
import { graphOf, maskOf, type Mask } from '../model/graph/graph.js';
import type { Model } from '../model/model.js';
import { UNIT } from '../rounding.js';
import { certainties, NEITHER, onlyCertain } from './paths.js';
import type { Demand, Session, Values } from './session.js';

/** The states of a Markov automaton in which time passes. In any other model that is all. */
function timedStates({ stateCount, stateOffsets, durations }: Model): Mask {
  return maskOf(stateCount, (state) => !durations || durations[stateOffsets[state]] > 0);
}

/** For each state, about the most instant steps that can be expected before time passes. */
async function instantSteps(session: Session, model: Model): Promise<Float64Array> {
  const counting = { ...session.subject.model(false), durations: undefined };
  const rewards = counting.rewards.map((zero) => zero || 1);
  const everywhere = {
    relative: 0,
    absolute: 1 / 8,
    focus: new Uint32Array(model.stateCount).map((_, state) => state),
  };
  const { lower } = await session.solve(
    { ...counting, rewards },
    { until: membersOf(timedStates(model)) },
    everywhere,
  );
  const endless = lower.indexOf(Infinity);
  if (endless < 0) return lower;
  throw new InputError(
    `From state ${session.subject.states.describe(endless)}, instant actions can follow each other for ever, so the long run has no meaning.`,
  );
}

/**
 * The solver needs every row to take time, so each timed row lends some to the instant rows that follow it. With L the
 * number of instant steps to come, a row lasts c·(L(state) − Σp·L) longer. Along any run these terms cancel, so no
 * average changes. An instant row gains about c, and c is so small that a timed one keeps half its time.
 */
async function withoutInstants(session: Session, model: Model): Promise<Model> {
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities, rowScales, durations } = model;
  if (!durations?.includes(0)) return model;
  const steps = await instantSteps(session, model);
  const ahead = rowScales.map((scale, row) => {
    let sum = 0;
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) sum += probabilities[t] * steps[targets[t]];
    return sum * scale;
  });
  const c = durations.reduce(
    (least, time, row) => (time ? Math.min(least, time / (2 * Math.max(1, ahead[row]))) : least),
    Infinity,
  );
  const lent = new Float64Array(durations.length);
  let { relativeError } = model;
  for (let state = 0, row = 0; state < stateCount; state++) {
    for (; row < stateOffsets[state + 1]; row++) {
      lent[row] = durations[row] + c * (steps[state] - ahead[row]);
      if (!(lent[row] > 0)) session.giveUp();
      // The inputs, the row's sum, and six operations with the rounding of this bound.
      const error = model.relativeError + (rowOffsets[row + 1] - rowOffsets[row] + 8) * UNIT;
      const share = (error * (durations[row] + c * (steps[state] + ahead[row]))) / lent[row];
      if (!(share < 1 / 4)) session.giveUp();
      relativeError = Math.max(relativeError, 2 * share);
    }
  }
  return { ...model, durations: lent, relativeError };
}

export async function longRunAverage(session: Session, model: Model, demand: Demand): Promise<Values> {
  return session.solve(await withoutInstants(session, model), { average: true }, demand);
}

/**
 * Where the greatest share of time in a set is 0 or 1. It is positive if an end component that has time in the set can
 * be reached, and 1 if one that has no time outside can be reached surely.
 */
async function certainShares(session: Session, inside: Mask): Promise<Uint8Array> {
  const model = session.subject.model(false);
  const [graph, timed] = [graphOf(model), timedStates(model)];
  if (timed.includes(0)) await instantSteps(session, model);
  async function reaching(rows: Mask): Promise<Uint8Array> {
    const { of } = endComponents(graph, rows);
    const reach = membersOf(maskOf(of.length, (state) => of[state] >= 0 && timed[state] && inside[state]));
    return certainties(await session.search(model, { reach }));
  }
  const { allowed, owners } = graph;
  const some = await reaching(allowed);
  const all = await reaching(
    maskOf(owners.length, (row) => allowed[row] && (inside[owners[row]] || !timed[owners[row]])),
  );
  return some.map((value, state) => (value === 0 ? 0 : all[state] === 1 ? 1 : NEITHER));
}

export async function longRunShare(
  session: Session,
  inside: Mask,
  minimize: boolean,
  demand: Demand,
): Promise<Values> {
  if (demand.graphOnly) {
    const certain = await certainShares(session, minimize ? inside.map((member) => 1 - member) : inside);
    return onlyCertain(minimize ? certain.map((value) => (value === NEITHER ? value : 1 - value)) : certain);
  }
  const model = session.subject.model(minimize);
  const { stateOffsets, durations } = model;
  const rewards = model.rewards.slice();
  for (const state of membersOf(inside)) {
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++)
      rewards[row] ||= durations?.[row] ?? 1;
  }
  const values = await longRunAverage(session, { ...model, rewards }, demand);
  values.lower.forEach((low, state) => (values.lower[state] = Math.max(0, low)));
  values.upper.forEach((high, state) => (values.upper[state] = Math.min(1, high)));
  return values;
}
