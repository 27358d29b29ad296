import type { Method } from '../options.js';
import { evaluateByKrylov, evaluateBySteps } from './evaluate.js';
import type { Step } from './iterate.js';
import { gaussSeidel, relaxPairs, valueIteration } from './sweeps.js';

const policyIteration: Step = async (iterate, gap) => {
  const target = Math.max(gap.width / 100, gap.target / 2);
  if (!((await evaluateByKrylov(iterate, gap, { target, sweeps: 200 }, true)) < gap.width))
    relaxPairs(iterate, 8);
};

export const METHODS: Record<Method, () => Step> = {
  auto: () => (globalThis as never)['METHOD'] ?? policyIteration,
  'value-iteration': () => valueIteration,
  'modified-policy-iteration': () => async (iterate, gap) => {
    await evaluateBySteps(iterate, gap, { target: Math.max(gap.width / 100, gap.target / 2), sweeps: 10 });
  },
  'gauss-seidel': () => gaussSeidel,
  'policy-iteration': () => policyIteration,
};
