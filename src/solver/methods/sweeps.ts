import type { Iterate, Step } from './iterate.js';

/** Plain successive approximations. */
export const valueIteration: Step = (iterate) => {
  iterate.swap();
  const count = Math.floor(iterate.batch) - 1;
  for (let n = 0; n < count; n++) {
    iterate.search.sweep(iterate.x, iterate.y);
    iterate.swap();
    iterate.spend(1);
  }
};

/** Pairs of Gauss-Seidel sweeps, backward then forward, so that news travels either way along the states. */
export function relaxPairs(iterate: Iterate, pairs: number): void {
  for (let n = 0; n < pairs && iterate.room >= 2; n++) {
    iterate.search.relax(iterate.x, iterate.y, true);
    iterate.search.relax(iterate.y, iterate.x, false);
    iterate.spend(2);
  }
}

export const gaussSeidel: Step = (iterate) => {
  iterate.swap();
  relaxPairs(iterate, Math.ceil(iterate.batch / 2));
};
