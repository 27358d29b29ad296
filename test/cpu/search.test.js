import { expect, test } from 'vitest';
import { loadOnCpu } from '../../src/backends/cpu/index.js';
import { pick, seeded } from '../support/random.js';
import { distance, randomRow, systemOf } from '../webgpu/systems.js';

test.each([[[0.95]], [[0.3, 0.99]]])(
  'sweeps that skip rows give what full sweeps give, with row sums of %j',
  async (masses) => {
    const random = seeded(1);
    const states = Array.from({ length: 60 }, () =>
      Array.from({ length: 6 }, () => randomRow(random, 60, 12, pick(random, masses))),
    );
    const { proof, search, machine, dispose } = await loadOnCpu(systemOf(states));
    await proof.certify({ typical: 1 });
    search.restart(1);
    let expected = new Float64Array(states.length);
    for (let n = 0; n < 40; n++) {
      const before = expected;
      const worth = ({ reward, next }) => next.reduce((sum, [state, p]) => sum + p * before[state], reward);
      expected = Float64Array.from(states, (rows) => Math.max(...rows.map(worth)));
      search.sweep(n % 2, 1 - (n % 2));
      expect(distance(machine.read(1 - (n % 2)), expected)).toBeLessThan(1e-12);
    }
    dispose();
  },
);
