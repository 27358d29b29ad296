// Models of other shapes than the four families, to see whether `auto` chooses well where it was not tuned.
import { createModel } from 'wessels';
import { gridModel, randomModel } from 'wessels/models';
import { seeded } from '../test/support/random.js';

/** `rowsOf(state)` gives [reward, targets, weights] for each action; the weights are normalised. */
function build(stateCount, discount, rowsOf) {
  const arrays = {
    stateOffsets: [0],
    rowOffsets: [0],
    targets: [],
    probabilities: [],
    rewards: [],
    discount,
  };
  for (let state = 0; state < stateCount; state++) {
    for (const [reward, targets, weights] of rowsOf(state)) {
      const total = weights.reduce((sum, weight) => sum + weight, 0);
      targets.forEach((target, n) => {
        arrays.targets.push(target);
        arrays.probabilities.push(weights[n] / total);
      });
      arrays.rowOffsets.push(arrays.targets.length);
      arrays.rewards.push(reward);
    }
    arrays.stateOffsets.push(arrays.rewards.length);
  }
  return createModel(arrays);
}

function cycle(stateCount) {
  const random = seeded(1);
  return build(stateCount, 0.999, (state) =>
    [1, 2].map((stride) => [random(), [(state + stride) % stateCount], [1]]),
  );
}

function dense(stateCount) {
  const random = seeded(2);
  const all = Array.from({ length: stateCount }, (_, state) => state);
  return build(stateCount, 0.999, () => [0, 1, 2].map(() => [random(), all, all.map(() => random() ** 8)]));
}

/** Row lengths follow a power law, and successors lie near their state. */
function uneven(stateCount) {
  const random = seeded(3);
  return build(stateCount, 0.995, (state) =>
    [0, 1, 2].map(() => {
      const length = Math.min(stateCount / 4, Math.floor(1 / (1 - random())));
      const targets = Array.from(
        { length },
        () => (state + Math.floor(4 * length * (random() - 0.5)) + stateCount) % stateCount,
      );
      return [random(), targets, targets.map(() => 0.1 + random())];
    }),
  );
}

function shuffled(model) {
  const random = seeded(4);
  const { stateCount, stateOffsets, rowOffsets, targets, probabilities, rewards, minimize } = model;
  const keys = Array.from({ length: stateCount }, random);
  const order = keys.map((_, state) => state).sort((a, b) => keys[a] - keys[b]);
  const renamed = [];
  order.forEach((old, state) => (renamed[old] = state));
  return build(stateCount, model.discount, (state) =>
    Array.from({ length: stateOffsets[order[state] + 1] - stateOffsets[order[state]] }, (_, action) => {
      const row = stateOffsets[order[state]] + action;
      const part = (values) => Array.from(values.subarray(rowOffsets[row], rowOffsets[row + 1]));
      return [
        minimize ? -rewards[row] : rewards[row],
        part(targets).map((old) => renamed[old]),
        part(probabilities),
      ];
    }),
  );
}

export const shapes = {
  cycle: () => cycle(50_000),
  'shuffled cycle': () => shuffled(cycle(20_000)),
  dense: () => dense(1000),
  uneven: () => uneven(30_000),
  'shuffled grid': () => shuffled(gridModel({ side: 128 })),
  'two successors': () => randomModel({ states: 100_000, successors: 2, discount: 0.999 }),
};
