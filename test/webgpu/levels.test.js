import { expect, onTestFinished, test, vi } from 'vitest';
import { ONE } from '../../src/backends/backend.js';
import { GpuLevels } from '../../src/backends/webgpu/levels/levels.js';
import { tandemModel } from '../../src/families/index.js';
import { solve } from '../../src/node/index.js';
import { cycle } from '../../src/solver/methods/multilevel/cycle.js';
import { distance, readVector, systemOf, withSession } from './systems.js';

const SIDE = 24;
const DAMPING = 1e-4;

/** A random walk on a square that lives for 10,000 steps. Its other action, which is worse, jumps to state 0. */
const walk = systemOf(
  Array.from({ length: SIDE ** 2 }, (_, state) => {
    const [x, y] = [state % SIDE, Math.floor(state / SIDE)];
    const moves = [x > 0 && -1, x < SIDE - 1 && 1, y > 0 && -SIDE, y < SIDE - 1 && SIDE];
    const next = moves.map((move) => [state + move, (1 - 1e-4) / 4]);
    return [
      { reward: -9, next: [[0, 0.5]] },
      { reward: Math.cos(x / 8) + (y % 2) / 4, next },
    ];
  }),
);

test.each([
  ['one block', {}],
  ['several blocks', { bindingBytes: 40_000, dispatchGroups: 2 }],
])('30 cycles solve a diffusion of 10,000 steps in %s', (_, limits) =>
  withSession(walk, { limits }, async (session) => {
    const { proof, search } = session;
    const [X, REWARDS, RESIDUAL, CORRECTION] = [0, 1, 2, 3];
    await proof.certify({ typical: 1 });
    search.restart(1);
    search.sweep(X, REWARDS);
    search.fixPolicy();
    const sizes = await search.levels.build();
    expect(sizes).toEqual([576, 144, 36, 9]);
    search.levels.update(ONE, DAMPING);
    search.combine(RESIDUAL, [REWARDS, ONE, 1]);
    // Conjugate gradients, since this walk is symmetric, and so is a cycle.
    const [DIRECTION, IMAGE] = [4, 5];
    const [RHO, LAST_RHO, SIGMA, FACTOR] = [1, 2, 3, 4];
    for (let n = 0; n < 30; n++) {
      cycle(search.levels, sizes, RESIDUAL, CORRECTION);
      search.ratio(LAST_RHO, RHO, ONE, ONE, ONE);
      search.dot(RHO, RESIDUAL, CORRECTION);
      search.ratio(FACTOR, RHO, ONE, LAST_RHO, ONE);
      search.combine(DIRECTION, [CORRECTION, ONE, 1], [DIRECTION, FACTOR, 1]);
      search.multiply(DIRECTION, IMAGE);
      search.combine(IMAGE, [IMAGE, ONE, 1], [DIRECTION, ONE, DAMPING]);
      search.dot(SIGMA, DIRECTION, IMAGE);
      search.ratio(FACTOR, RHO, ONE, SIGMA, ONE);
      search.combine(X, [X, ONE, 1], [DIRECTION, FACTOR, 1]);
      search.combine(RESIDUAL, [RESIDUAL, ONE, 1], [IMAGE, FACTOR, -1]);
    }
    const x = await readVector(session, X, 1e5);
    const balance = walk.states.map(([, row], i) =>
      row.next.reduce((sum, [j, p]) => sum + p * x[j], row.reward - DAMPING * x[i]),
    );
    // Some f32 roundings of values near 1,000.
    expect(distance(balance, x)).toBeLessThan(1e-3);
  }),
);

test('auto takes the levels on tandem, and they save sweeps', async () => {
  const model = tandemModel({ side: 48 });
  const build = vi.spyOn(GpuLevels.prototype, 'build');
  onTestFinished(() => build.mockRestore());
  const options = { backend: 'webgpu', tolerance: 0.1 };
  const [levelled, plain] = [
    await solve(model, options),
    await solve(model, { ...options, method: 'policy-iteration' }),
  ];
  expect([levelled.status, plain.status]).toEqual(['converged', 'converged']);
  expect(Math.abs(levelled.values[0] - plain.values[0])).toBeLessThan(0.1);
  expect(build).toHaveBeenCalled();
  expect(levelled.sweeps).toBeLessThan(plain.sweeps);
});
