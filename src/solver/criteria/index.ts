import { checkNumber, checkType } from '../../check.js';
import { InputError } from '../../errors.js';
import type { Steps } from '../../model/graph/steps.js';
import type { AnyModel } from '../../model/model.js';
import { planHorizon, stagesOf } from '../horizon/index.js';
import { planReachWithin } from '../horizon/reach.js';
import type { Criterion } from '../options.js';
import type { Plan, Solvable, Solver } from '../plan.js';
import { typicalReward, weighted } from '../tolerance.js';
import { planAverage } from './average.js';
import { statesOf } from './state-sets.js';
import { planReach, planUntil } from './targets.js';
import { planTotal } from './total.js';

export { statesOf };

const EXCLUSIVE = ['reach', 'until', 'average', 'horizon'] as const;
const NEEDS = [
  ['avoid', 'reach'],
  ['terminalValues', 'horizon'],
  ['stagePolicies', 'horizon'],
] as const;

export function checkCriterion(model: Solvable, criterion: Criterion<unknown>): void {
  const { average, horizon, stagePolicies, reach, until } = criterion;
  checkType('average', average, 'boolean');
  checkType('stagePolicies', stagePolicies, 'boolean');
  checkNumber('horizon', horizon, 'a whole number, at least 1', (x) => Number.isSafeInteger(x) && x >= 1);
  const flags = { ...criterion, average: average || undefined, stagePolicies: stagePolicies || undefined };
  const isGiven = (name: keyof Criterion) => flags[name] !== undefined;
  const asked = EXCLUSIVE.filter((name) => isGiven(name) && !(name === 'horizon' && isGiven('reach')));
  if (asked.length > 1) throw new InputError(`Give only one of ${asked.join(' and ')}.`);
  for (const [name, needed] of NEEDS) {
    if (isGiven(name) && !isGiven(needed)) throw new InputError(`${name} needs ${needed}.`);
  }
  if (isGiven('reach') && isGiven('terminalValues'))
    throw new InputError('terminalValues does not apply to reach.');
  if (model.kind === 'formula') return;
  if (average && model.transitionDiscounts) {
    throw new InputError('average needs a model without transitionDiscounts or a discountRate.');
  }
  if (
    average &&
    model.durations?.some((duration, row) => duration === 0 && Number.isFinite(model.rewards[row]))
  ) {
    throw new InputError(
      'average needs every step to take some time. Ask for it as a property instead: R=? [ S ].',
    );
  }
  if (model.durations && model.discount < 1 && !average && reach === undefined && until === undefined) {
    throw new InputError('A discount counts steps, not time: with durations, give a discountRate instead.');
  }
}

/** Rewards per unit of time. A step that is shorter than the mean counts as that long, or it would look huge. */
function ratesOf({ rewards, durations }: AnyModel): Float64Array {
  const mean = durations?.reduce((sum, duration) => sum + duration / durations.length, 0);
  return durations ? rewards.map((reward, row) => reward / Math.max(durations[row], mean!)) : rewards;
}

/** A question that knows no discount, and in which weights only say how wide each state's bounds may be. */
function* undiscounted(
  model: AnyModel,
  name: string,
  notices: string[],
  plan: (model: AnyModel) => Steps<Solver>,
): Steps<Solver> {
  const { discount, transitionDiscounts, weights } = model;
  if (discount < 1 || transitionDiscounts)
    notices.push(`The model's discount does not apply to ${name}, and was ignored.`);
  const solver = yield* plan({ ...model, discount: 1, transitionDiscounts: undefined, weights: undefined });
  return (work, goal, earlier) =>
    solver(work, { ...goal, tolerance: weighted(goal.tolerance, weights) }, earlier);
}

/** Checks a criterion and does its graph analysis, once. */
export function* planCriterion(model: AnyModel, criterion: Criterion<unknown>): Steps<Plan> {
  checkCriterion(model, criterion);
  const { reach, avoid, until, average, horizon } = criterion;
  const notices: string[] = [];
  const stages = horizon === undefined ? undefined : stagesOf(model, horizon, criterion);
  if (reach !== undefined) {
    const target = statesOf(model, 'reach', reach, notices);
    const avoided = avoid === undefined ? undefined : statesOf(model, 'avoid', avoid, notices);
    const plan = (plain: AnyModel) =>
      stages ? planReachWithin(plain, stages, target, avoided) : planReach(plain, target, avoided);
    return { typical: () => 1, notices, run: yield* undiscounted(model, 'reach', notices, plan) };
  }
  const stakes = average ? { ...model, rewards: ratesOf(model) } : model;
  let known: number | undefined;
  const typical = () => (known ??= typicalReward(stakes));
  const planned = (run: Solver): Plan => ({ typical, stakes, notices, run });
  if (average)
    return planned(yield* undiscounted(model, 'average', notices, (plain) => planAverage(plain, typical())));
  if (until === undefined) return planned(stages ? planHorizon(model, stages) : yield* planTotal(model));
  const target = statesOf(model, 'until', until, notices);
  return planned(yield* undiscounted(model, 'until', notices, (plain) => planUntil(plain, target)));
}
