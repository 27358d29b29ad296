import type { AnyModel } from '../../model/model.js';
import type { Criterion } from '../options.js';
import type { Plan } from '../plan.js';
import { typicalReward } from '../tolerance.js';

/** Checks a criterion and does its graph analysis, once. */
export function planCriterion(model: AnyModel, _criterion: Criterion): Plan {
  return { typical: typicalReward(model), run: (core, goal) => core.total(model, goal) };
}
