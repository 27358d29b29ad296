import type { Method } from '../options.js';
import { auto } from './auto.js';
import type { Step } from './iterate.js';
import { modifiedPolicyIteration, policyIteration } from './policy-methods.js';
import { gaussSeidel, valueIteration } from './sweeps.js';

/** Each makes the step for one solve, which may remember what it saw. */
export const METHODS: Record<Method, () => Step> = {
  auto,
  'value-iteration': () => valueIteration,
  'modified-policy-iteration': modifiedPolicyIteration,
  'gauss-seidel': () => gaussSeidel,
  'policy-iteration': policyIteration,
};
