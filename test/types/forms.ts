// Compiled, and never run, by types.test.js.
import { evaluatePolicy, modelFromFunctions, modelFromTransitions, occupancy, prepare, solve } from 'wessels';
import type { Result, RunOptions, SolveOptions } from 'wessels';

const stock = modelFromFunctions({
  states: [5],
  actions: (left) => (left ? ['sell', 'wait'] : []),
  step: (left, action) => ({ reward: 1, next: [[action === 'sell' ? left - 1 : left, 1]] }),
});
for (const left of stock.states) left.toFixed();
const result = await solve(stock, { until: (left) => left.toFixed() === '0', focus: (left) => left > 4 });
export const action: 'sell' | 'wait' | undefined = result.policyAt(5);
await evaluatePolicy(stock, () => 'sell', { reach: (left) => left === 0 });
await occupancy(stock, result.policy, { until: (left) => left === 0 });
await (await prepare(stock, { reach: (left) => left === 0 })).solve({ focus: (left) => left === 5 });
// @ts-expect-error: the states are numbers.
await solve(stock, { until: (left: string) => left === '0' });

const listed = modelFromTransitions({
  transitions: [{ state: 'a', action: 'go', next: 'a', probability: 1 }],
});
for (const state of listed.states) state.toUpperCase();

// What compiled against the first release.
export function reuse(options: SolveOptions, limits: RunOptions): Promise<Result<number, string>> {
  const set: string | ArrayLike<number> | undefined = options.reach;
  return solve(stock, { ...options, ...limits, avoid: set });
}
export const passOn = (options: SolveOptions) => [solve(stock, options), evaluatePolicy(stock, [0], options)];
export const named = (options: Parameters<typeof solve>[1]) => solve(stock, options);
