// Why ρ must be declared for all actions. Each step earns 1, and the process goes on with p(a) = 0.9 − 1.6·(a − ½)².
// The grid {0, 1} sees only p = ½, and is worth 2. The action ½ has p = 0.9, and is worth 10.
import { modelFromFunctions, solveOnGrid } from 'wessels';

const grid = modelFromFunctions({
  states: ['on'],
  actions: () => [0, 1],
  step: (state, a) => ({ reward: 1, next: [[state, 0.9 - 1.6 * (a - 0.5) ** 2]] }),
  fading: true,
});
// At the values w, no action beats the grid by more than (0.9 − 0.5)·w.
const delta = (w) => 0.4 * Math.max(w[0], 0);

for (const { claim, rho } of [
  { claim: "the grid's own ρ, a false claim", rho: 0.5 },
  { claim: 'the true ρ', rho: 0.9 },
]) {
  const { lower, upper } = await solveOnGrid(grid, { rho, delta });
  console.log(`${claim}: from ${lower[0].toFixed(2)} to ${upper[0].toFixed(2)}`);
}
