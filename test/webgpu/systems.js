import { openWebGpu } from '../../src/backends/webgpu/index.js';
import { planBlocks, planChunks } from '../../src/backends/webgpu/stored/layout.js';
import '../../src/node/index.js';
import { between, seeded } from '../support/random.js';

/** A stored system from `states[i][k] = { reward, error, next: [[state, p], ...] }`, which it keeps as `states`. */
export function systemOf(states, relativeError = 0) {
  const rows = states.flat();
  const terms = rows.flatMap((row) => row.next);
  const offsets = (lengths) => {
    let total = 0;
    return Uint32Array.from([0, ...lengths], (length) => (total += length));
  };
  const bestReward = (own) =>
    own.reduce((best, row) => Math.max(best, row.reward), own.length ? -Infinity : 0);
  return {
    kind: 'stored',
    states,
    stateCount: states.length,
    stateOffsets: offsets(states.map((own) => own.length)),
    rowOffsets: offsets(rows.map((row) => row.next.length)),
    targets: Uint32Array.from(terms, ([state]) => state),
    // Halving is exact, so the row factors are used and p̃ is still the number given.
    probabilities: Float64Array.from(terms, ([, p]) => 2 * p),
    rowFactors: new Float64Array(rows.length).fill(0.5),
    rewards: Float64Array.from(rows, (row) => row.reward),
    rewardErrors: Float64Array.from(rows, (row) => row.error ?? 0),
    relativeError,
    rewardScale: states.reduce((scale, own) => Math.max(scale, Math.abs(bestReward(own))), 0),
  };
}

/** A state's rows as a backend sees them. */
export const rowsOf = (own) => (own.length ? own : [{ reward: 0, next: [] }]);

export function randomRow(random, stateCount, length, mass) {
  const weights = Array.from({ length }, () => random() ** 3 + 2 ** -40);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const next = weights.map((weight) => [between(random, 0, stateCount - 1), (mass * weight) / total]);
  return { reward: 2 * random() - 1, next };
}

/** Terminal states, empty and forbidden rows, self-loops, and a few states with long rows or many of them. */
export function awkwardSystem(seed, stateCount, { mass = 0.9, longest = 1500 } = {}) {
  const random = seeded(seed);
  const states = Array.from({ length: stateCount }, (_, state) => {
    const kind = state % 97;
    const count = kind === 5 ? between(random, 1, longest / 3) : between(random, state % 11 === 3 ? 0 : 1, 5);
    return Array.from({ length: count }, (_row, index) => {
      const row = randomRow(random, stateCount, between(random, 0, kind === 7 ? longest : 6), mass);
      if (row.next.length > 1 && random() < 0.3) row.next[0][0] = state;
      if (index !== state % count && random() < 0.1) row.reward = -Infinity;
      return row;
    });
  });
  return systemOf(states, 2 ** -50);
}

export function randomVector(seed, length, scale = 1) {
  const random = seeded(seed);
  return Float64Array.from({ length }, () => (2 * random() - 1) * scale);
}

/** Limits that send one model down each path. */
export const LAYOUTS = {
  'the usual layout': {},
  'tiny limits': { bindingBytes: 2 ** 16, dispatchGroups: 3, span: 256, subgroups: false },
  "a hardware GPU's teams": { busyLanes: 2 ** 16, span: 1024 },
};

export const plan = (system, profile) => planBlocks(planChunks(system, system.stateCount, profile), profile);

export async function withSession(system, options, use) {
  const backend = await openWebGpu(options);
  const session = await backend.load(system);
  try {
    return await use(session);
  } finally {
    session.dispose();
    backend.close();
  }
}

/** Reads a search vector, of magnitude at most `reach`, by folding it into w = 0. */
export function readVector({ proof, search }, vector, reach = 1024) {
  search.restart(1);
  proof.setValues();
  proof.fold('values', vector, 0, reach);
  return proof.readValues();
}

/** The greatest difference between two vectors. NaN counts as infinite. */
export function distance(a, b) {
  const most = a.reduce((far, x, i) => Math.max(far, Math.abs(x - b[i])), 0);
  return a.length === b.length && !Number.isNaN(most) ? most : Infinity;
}
