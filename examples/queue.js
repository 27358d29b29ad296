// A queue with no upper limit, and so with unbounded costs. When is fast service worth its price?
import { solveCountable } from 'wessels';

const arrival = 0.3;
const servers = { slow: { rate: 0.25, cost: 0 }, fast: { rate: 0.6, cost: 8 } };

const result = await solveCountable(
  {
    states: [0, 10, 100],
    actions: () => Object.keys(servers),
    step(length, speed) {
      const service = length > 0 ? servers[speed].rate : 0;
      return {
        reward: length + servers[speed].cost,
        next: [
          [length + 1, arrival],
          [length - 1, service],
          [length, 1 - arrival - service],
        ],
      };
    },
    discount: 0.99,
    minimize: true,
    // Costs grow linearly, and so does 1/μ. It grows by at most 0.3 in 100 a step, and 0.99 · 1.003 < 0.993.
    weight: (length) => 1 / (length + 100),
    rho: 0.993,
    rewardBound: 1,
  },
  { tolerance: 1e-6 },
);

console.log(result.status);
for (const length of [0, 100]) console.log(`V(${length}) = ${result.at(length).value.toFixed(4)}`);
console.log(
  `fast from a length of ${[0, 1, 2, 3, 4, 5].find((length) => result.policyAt(length) === 'fast')}`,
);
