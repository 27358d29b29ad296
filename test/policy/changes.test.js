import { expect, test } from 'vitest';
import { arraysOf } from '../../bench/hard-models.js';
import { comparePolicy, createModel, occupancy } from '../../src/node/index.js';
import { provedText } from '../../src/presentation/numbers.js';
import { compare, exact } from '../support/rational.js';

const modelOf = (rows) => createModel(arraysOf(rows.length, (state) => rows[state]));

test('a change to an action that is only nearly the best may gain less than nothing, and its bounds say so', async () => {
  const model = modelOf([
    [
      [0, [0, 1]],
      [0, [1, 0.5], [2, 0.5]],
      [0, [3, 1]],
    ],
    [],
    [],
    [[0, [4, 0.99], [1, 0.00501], [2, 0.00499]]],
    [[0, [3, 0.999], [0, 0.001]]],
  ]);
  const { changes } = await comparePolicy(model, [0, -1, -1, 0, 0], {
    reach: [1],
    method: 'value-iteration',
    tolerance: 0.1,
  });
  // Waiting once loses nothing, so no action gains on it.
  expect(
    changes.map(({ state, better, gain }) => [state, gain.lower <= (better === 1 ? -0.0009 : 0)]),
  ).toEqual([[0, true]]);
});

test('a starting chance that underflows keeps its visits within bounds', async () => {
  const model = modelOf([[[0, [1, 1]]], [[0, [0, 1], [2, 1e-100]]], [[0, [2, 1]]]]);
  const { lower, upper } = await occupancy(model, [0, 0, 0], { distribution: [0, 1e-320, 1.000009] });
  const visits = exact(1e-320).div(1.000009).div(1e-100);
  expect([compare(lower[1], visits), compare(visits, upper[1])]).toEqual([-1, -1]);
});

test('equal bounds print no digit that is not theirs', () => {
  expect([provedText(12345678, 12345678, 6), provedText(0.1234567895, 0.1234567895)]).toEqual([
    '1.23457e7',
    '0.123456789',
  ]);
});
