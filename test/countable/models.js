import { ratio } from '../support/rational.js';

export const ASKED = [0, 10, 100];
const only = () => ['go'];

/** i → i + 1 with reward i. */
export const counter = {
  states: ASKED,
  actions: only,
  step: (i) => ({ reward: i, next: [[i + 1, 1]] }),
  discount: 0.9,
  weight: (i) => 1 / (i + 50),
  rho: 0.9 * (51 / 50),
  rewardBound: 1,
};
export const counterValue = (i) => ratio(10 * i + 90);

/** Up with p, else down, at a cost of 1 a step until 0. */
export function walk(p) {
  const q = 1 - p;
  const weight = (i) => (p / q) ** (i / 2);
  return {
    states: ASKED,
    actions: (i) => (i ? ['go'] : []),
    step: (i) => ({ reward: 1, next: new Map([[i + 1, p]]).set(i - 1, q) }),
    minimize: true,
    weight,
    rho: 2 * Math.sqrt(p * q),
    rewardBound: weight(1),
  };
}

export const queue = {
  states: ASKED,
  actions: () => ['slow', 'fast'],
  step(i, speed) {
    const service = i === 0 ? 0 : speed === 'fast' ? 0.6 : 0.25;
    // prettier-ignore
    return { reward: i + (speed === 'fast' ? 8 : 0), next: [[i + 1, 0.3], [i - 1, service], [i, 0.7 - service]] };
  },
  discount: 0.99,
  minimize: true,
  weight: (i) => 1 / (i + 100),
  rho: 0.993,
  rewardBound: 1,
};

/** i → i + 1 with reward growthⁱ and discount ½, under weights that may fall faster than they need to. */
export function compounding(growth, weightGrowth = growth) {
  return {
    states: ASKED,
    actions: only,
    step: (i) => ({ reward: growth ** i, next: [[i + 1, 1]] }),
    discount: 0.5,
    weight: (i) => weightGrowth ** -i,
    rho: weightGrowth / 2,
    rewardBound: 1,
  };
}

/** i → i + Poisson(2) with reward i, listing the arrivals below `listed`. V(i) = 10·i + 180. */
export function arrivals(listed) {
  const chances = [Math.exp(-2)];
  for (let k = 1; k <= listed; k++) chances.push((chances[k - 1] * 2) / k);
  return {
    states: ASKED,
    actions: only,
    step: (i) => ({
      reward: i,
      next: chances.slice(0, listed).map((p, k) => [i + k, p]),
      // From 5 arrivals on, each term of Σp/μ is under half of the one before it.
      tail: 2 * chances[listed] * (i + listed + 100),
    }),
    discount: 0.9,
    weight: (i) => 1 / (i + 100),
    rho: 0.95,
    rewardBound: 1,
  };
}
