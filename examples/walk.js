// The steps that a random walk takes to reach 0. Nothing is discounted and every row sums to 1, so the plain
// supremum norm shows no contraction. Exponential weights do.
import { solveCountable } from 'wessels';

const up = 0.3;
const down = 1 - up;
const states = [1, 10, 100];

const result = await solveCountable(
  {
    states,
    actions: (i) => (i === 0 ? [] : ['step']),
    step: (i) => ({
      reward: 1,
      next: [
        [i + 1, up],
        [i - 1, down],
      ],
    }),
    weight: (i) => (up / down) ** (i / 2),
    rho: 2 * Math.sqrt(up * down),
    rewardBound: 1,
  },
  { tolerance: 1e-6 },
);

console.log(result.status);
states.forEach((i, n) => console.log(`from ${i}: ${result.values[n].toFixed(5)} steps`));
