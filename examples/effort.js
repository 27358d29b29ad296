// A continuous action, by both routes. Effort a in [0, 1] earns 0.75 − a² now, and keeps the business open with
// probability a. With discount 0.9, V = 0.75 + (0.45·V)², and the best effort is 0.45·V.
import { concaveMaximizer, modelFromFunctions, solveOnGrid, solveWithMaximizer } from 'wessels';

const business = {
  states: ['open'],
  step: (state, a) => ({ reward: 0.75 - a * a, next: new Map([[state, a]]) }),
  discount: 0.9,
  fading: true,
};
const exact = (1 - Math.sqrt(1 - 3 * 0.45 ** 2)) / (2 * 0.45 ** 2);

function report(route, result) {
  const { lower, upper, action } = result.at('open');
  const holds = lower <= exact && exact <= upper;
  console.log(
    `${route}: effort ${action.toFixed(3)}, from ${lower.toFixed(5)} to ${upper.toFixed(5)}, holds: ${holds}`,
  );
}

// The best effort is within 0.01 of a grid point, and the score is a parabola, so the grid loses at most 0.01².
const grid = modelFromFunctions({ ...business, actions: () => Array.from({ length: 51 }, (_, k) => k / 50) });
console.log(`closed form: ${exact.toFixed(5)}`);
report('grid', await solveOnGrid(grid, { rho: 0.9, delta: 0.01 ** 2 }));

const maximizer = concaveMaximizer(() => [0, 1]);
report('maximiser', await solveWithMaximizer({ ...business, maximizer, rho: 0.9 }, { tolerance: 1e-9 }));
