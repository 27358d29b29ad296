import { checkNumber, checkType, show, toFloats, toIndices } from '../../check.js';
import { InputError } from '../../errors.js';
import { maskOfMembers, statesWhere } from '../../model/expression.js';
import type { Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { annotationsOf, describeState } from '../../model/names.js';
import type { Criterion, StateSet } from '../options.js';
import type { Plan, Solvable } from '../plan.js';
import { typicalReward } from '../tolerance.js';
import { planAverage } from './average.js';
import { withNotice, type Solver } from './solution.js';
import { planReach, planUntil } from './targets.js';
import { planTotal } from './total.js';

const EXCLUSIVE = ['reach', 'until', 'average', 'horizon'] as const;
const NEEDS = [
  ['avoid', 'reach'],
  ['terminalValues', 'horizon'],
  ['stagePolicies', 'horizon'],
] as const;

/** The most memory for the policies of all stages, and about what each array takes beside its entries. */
const POLICY_BYTES = 2 ** 31;
const ARRAY_BYTES = 256;

export function checkCriterion(model: Solvable, criterion: Criterion): void {
  const { average, horizon, stagePolicies, reach, until } = criterion;
  checkType('average', average, 'boolean');
  checkType('stagePolicies', stagePolicies, 'boolean');
  checkNumber('horizon', horizon, 'a whole number, at least 1', (x) => Number.isSafeInteger(x) && x >= 1);
  const flags: Criterion = {
    ...criterion,
    average: average || undefined,
    stagePolicies: stagePolicies || undefined,
  };
  const isGiven = (name: keyof Criterion) => flags[name] !== undefined;
  const asked = EXCLUSIVE.filter(isGiven);
  if (asked.length > 1) throw new InputError(`Give only one of ${asked.join(' and ')}.`);
  for (const [name, needed] of NEEDS) {
    if (isGiven(name) && !isGiven(needed)) throw new InputError(`${name} needs ${needed}.`);
  }
  if (model.kind === 'formula') return;
  if (average && model.transitionDiscounts) {
    throw new InputError('average needs a model without transitionDiscounts or a discountRate.');
  }
  if (model.durations && model.discount < 1 && !average && reach === undefined && until === undefined) {
    throw new InputError('A discount counts steps, not time: with durations, give a discountRate instead.');
  }
}

export function statesOf(model: AnyModel, name: string, set: StateSet): Mask {
  if (typeof set === 'string') return statesWhere(model, set);
  if (!Array.isArray(set) && !ArrayBuffer.isView(set)) {
    throw new InputError(`${name} must be an expression or an array of state indices, found ${show(set)}.`);
  }
  const members = toIndices(name, set);
  const bad = members.find((state) => state >= model.stateCount);
  if (bad !== undefined)
    throw new InputError(`${name} holds ${bad}, but the last state is ${model.stateCount - 1}.`);
  return maskOfMembers(model.stateCount, members);
}

export function planHorizon(model: Solvable, horizon: number, criterion: Criterion): Solver {
  const given = criterion.terminalValues;
  const terminalValues =
    given === undefined ? undefined : toFloats('terminalValues', given, model.stateCount);
  const bad = terminalValues?.findIndex((value) => !Number.isFinite(value)) ?? -1;
  if (bad >= 0) {
    throw new InputError(
      `The terminal value of ${describeState(annotationsOf(model), bad)} must be finite, found ${given![bad]}.`,
    );
  }
  const keepPolicies = criterion.stagePolicies ?? false;
  const mostStages = Math.floor(
    POLICY_BYTES / (Int32Array.BYTES_PER_ELEMENT * model.stateCount + ARRAY_BYTES),
  );
  if (keepPolicies && horizon > mostStages) {
    throw new InputError(
      `stagePolicies can hold ${mostStages} stages of this model, found a horizon of ${horizon}.`,
    );
  }
  return (core, goal) => core.stages(model, goal, { horizon, terminalValues, keepPolicies });
}

/** A question that knows no discount, and in which weights only say how wide each state's bounds may be. */
function undiscounted(model: AnyModel, name: string, plan: (model: AnyModel) => Solver): Solver {
  const { discount, transitionDiscounts, weights } = model;
  const solver = plan({ ...model, discount: 1, transitionDiscounts: undefined, weights: undefined });
  const heaviest = weights?.reduce((a, b) => Math.max(a, b)) ?? 1;
  return async (core, goal) => {
    const { absolute, relative, typical } = goal.tolerance;
    const tolerance = { absolute: absolute / heaviest, relative, typical: typical / heaviest };
    const solution = await solver(core, { ...goal, tolerance });
    const ignored = discount < 1 || transitionDiscounts;
    return ignored
      ? withNotice(solution, `The model's discount does not apply to ${name}, and was ignored.`)
      : solution;
  };
}

/** Checks a criterion and does its graph analysis, once. */
export function planCriterion(model: AnyModel, criterion: Criterion): Plan {
  checkCriterion(model, criterion);
  const { reach, avoid, until, average, horizon } = criterion;
  if (reach !== undefined) {
    const target = statesOf(model, 'reach', reach);
    const avoided = avoid === undefined ? undefined : statesOf(model, 'avoid', avoid);
    return { typical: 1, run: undiscounted(model, 'reach', (plain) => planReach(plain, target, avoided)) };
  }
  if (average) {
    const { rewards, durations } = model;
    const rates = durations && rewards.map((reward, row) => reward / durations[row]);
    const typical = typicalReward({ ...model, rewards: rates ?? rewards });
    return { typical, run: undiscounted(model, 'average', planAverage) };
  }
  const typical = typicalReward(model);
  if (until !== undefined) {
    const target = statesOf(model, 'until', until);
    return { typical, run: undiscounted(model, 'until', (plain) => planUntil(plain, target)) };
  }
  return { typical, run: horizon === undefined ? planTotal(model) : planHorizon(model, horizon, criterion) };
}
