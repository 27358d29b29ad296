import { InputError } from '../../../errors.js';
import type { FormulaModel } from '../../../model/formula.js';
import { sumProblem } from '../../../model/row-rules.js';
import { above, below, UNDERFLOW, UNIT } from '../../../rounding.js';
import { groupsOf } from '../batch.js';
import { F32_SLACK } from '../certificate.js';
import type { Machine } from '../machine.js';
import { LANES, requireRoom, type Profile } from '../profile.js';
import { floatOf } from '../record.js';
import { doubleOf, OWN_TABLES, packTables, probabilityError, tableBytes, wideError } from './tables.js';
import { rowText } from './text.js';

/** The kinds of fault in shaders/formula/formula.wgsl. */
const [BAD_TARGET, BAD_REWARD, BAD_INDEX, BAD_SUM] = [1, 2, 3, 4];
/** In the survey's sizes it marks a terminal state, and as the suspect it means none. */
export const NONE = 2 ** 32 - 1;

/** What shaders/formula/survey.wgsl publishes. Sizes of rewards are high words of f64s, rounded down. */
export interface Findings {
  bestSize: number;
  greatestSize: number;
  errorSize: number;
  /** The range of 1 − Σp̃, with weights only. */
  leaks: { least: number; most: number };
  /** The most transitions of one state in the stored form. */
  transitions: number;
  /** The greatest distance from a state to a successor. */
  stride: number;
}

/** The work of one state in a sweep. */
export const stateWork = ({ actionCount, distributions }: FormulaModel) =>
  actionCount * (1 + distributions.longest);

export function requireTableRoom(model: FormulaModel, profile: Profile): void {
  const what = `The buffer of the formula's tables${model.weights ? ' and weights' : ''}`;
  requireRoom(what, tableBytes(model), profile.bindingBytes);
}

/** Bounds the error of a row's Σp̃, relative to it. */
const massError = (model: FormulaModel) => probabilityError(model) + wideError(model) + UNIT;

/** ρ and ρ*, terminal states aside. Without weights a row's sum is that of its distribution, so no survey is needed. */
export function contractionOf(model: FormulaModel, leaks?: Findings['leaks']) {
  const error = massError(model);
  if (model.weights && leaks) {
    // The device rounds a leak down. One that passed its check is so far from 0 that ρ stays below 1.
    const rhoStar = below(1 - above(leaks.most * (1 + F32_SLACK) + error));
    return { rho: Math.min(above(1 - leaks.least) + error, 1 - UNIT), rhoStar: Math.max(0, rhoStar) };
  }
  const masses = model.distributions.masses.filter((mass) => !Number.isNaN(mass));
  const largest = model.discount * masses.reduce((a, b) => Math.max(a, b), 0);
  const smallest = model.discount * masses.reduce((a, b) => Math.min(a, b), 1);
  return {
    rho: largest && above(largest * (1 + error) + UNDERFLOW),
    rhoStar: Math.max(0, below(Math.min(smallest, largest) * (1 - error) - UNDERFLOW)),
  };
}

function describeFault(model: FormulaModel, kind: number, place: number, value: number): string {
  if (kind === BAD_TARGET) {
    const wrapped = value >= 2 ** 31 ? ` (${value | 0}, wrapped around)` : '';
    return `event ${place} leads to ${value}${wrapped}, but the last state is ${model.stateCount - 1}`;
  }
  if (kind === BAD_REWARD) {
    const [reward] = new Float32Array(Uint32Array.of(value).buffer);
    return `the reward of event ${place} must be finite, found ${reward}`;
  }
  if (kind === BAD_INDEX) {
    const name = [...OWN_TABLES, ...Object.keys(model.tables)][place];
    const { length } = [model.distributions.sums, model.rewardTable, ...Object.values(model.tables)][place];
    return `the code asks for index ${value} of ${name}, whose length is ${length}`;
  }
  if (kind === BAD_SUM) return sumProblem(model.distributions.sums[value]);
  return (
    `the weights fail assumption 2: ρ = μ(i)·Σ p/μ(j) is ${doubleOf(value, place)} there, ` +
    'and must be below 1 by more than rounding'
  );
}

/**
 * Uploads the tables and validates in one pass the rows of as many states as the machine has, from `firstState` on, which
 * is a multiple of LANES. It leaves the size of each state's best reward in the machine's policy, which nothing has used.
 */
export async function surveyFormula(model: FormulaModel, machine: Machine, firstState = 0) {
  const formula = machine.buffers.create(tableBytes(model));
  machine.write(formula, packTables(model, { blockShift: 0, lineLength: 1, tileDepth: 1, rewardLimit: 0 }));
  const text = rowText(model, 'exact');
  const pass = async (first: number, states: number, suspect: number) => {
    const args = { suspect, firstState, leastLeak: 2 * massError(model) };
    const groups = groupsOf(first, states, stateWork(model));
    machine.once({ kernel: 'clear' });
    machine.overRows({ kernel: 'survey', args }, [
      { text, groups, bindings: { formula, sizes: machine.policy } },
    ]);
    return (await machine.read()).maxima;
  };
  const [culprit, bestSize, greatestSize, errorSize, most, negatedLeast, transitions, stride] = await pass(
    firstState / LANES,
    machine.shape.stateCount,
    NONE,
  );
  if (culprit) {
    const state = ~culprit >>> 0;
    const group = Math.floor(state / LANES);
    const maxima = await pass(group, Math.min(LANES, model.stateCount - group * LANES), state);
    const [action, kind, place, value] = maxima.subarray(8);
    throw new InputError(`At state ${state}, action ${action}: ${describeFault(model, kind, place, value)}.`);
  }
  // Where all states are terminal, there is no key.
  const leaks = most ? { least: -floatOf(negatedLeast), most: floatOf(most) } : { least: 1, most: 1 };
  const findings: Findings = { bestSize, greatestSize, errorSize, leaks, transitions, stride };
  return { formula, findings };
}
