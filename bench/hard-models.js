// Undiscounted models on which plain iteration is slow, or proves nothing. Each is the argument of `createModel`.

/** `rowsOf(state)` lists that state's rows, each as [reward, [target, probability], ...]. */
export function arraysOf(stateCount, rowsOf, settings) {
  const arrays = { stateOffsets: [0], rowOffsets: [0], targets: [], probabilities: [], rewards: [] };
  for (let state = 0; state < stateCount; state++) {
    for (const [reward, ...next] of rowsOf(state)) {
      for (const [target, probability] of next) {
        arrays.targets.push(target);
        arrays.probabilities.push(probability);
      }
      arrays.rewards.push(reward);
      arrays.rowOffsets.push(arrays.targets.length);
    }
    arrays.stateOffsets.push(arrays.rewards.length);
  }
  return { ...arrays, ...settings };
}

const MOVES = [
  [-1, 0],
  [0, 1],
  [1, 0],
  [0, -1],
];

function step(side, cell, move) {
  const [x, y] = [cell % side, Math.floor(cell / side)].map((at, axis) =>
    Math.max(0, Math.min(side - 1, at + MOVES[move % 4][axis])),
  );
  return x + side * y;
}

/** A square map as Gymnasium's FrozenLake draws one: holes with this chance, and some path from corner to corner. */
export function randomLake(side, random, holes = 0.2) {
  for (;;) {
    const cells = Array.from({ length: side * side }, () => (random() < holes ? 'H' : 'F'));
    [cells[0], cells[cells.length - 1]] = ['S', 'G'];
    const seen = new Set([0]);
    for (const cell of seen)
      if (cells[cell] !== 'H') for (let move = 0; move < 4; move++) seen.add(step(side, cell, move));
    if (seen.has(cells.length - 1)) return cells.join('');
  }
}

/** The four ways to ask for the chance of crossing a lake. `sign` times the first state's value is that chance. */
export const LAKE_QUESTIONS = ['reach', 'total', 'average', 'minimised'];

/** A move goes as meant or to either side, each with ⅓. */
export function lake(map, question) {
  const cells = map.replaceAll(/\s/g, '');
  const side = Math.sqrt(cells.length);
  const goal = cells.length - 1;
  const sign = question === 'minimised' ? -1 : 1;
  const rowsOf = (cell) => {
    if (cells[cell] === 'H' || cell === goal)
      return [[+(cell === goal && question === 'average'), [cell, 1]]];
    return MOVES.map((_, move) => {
      const next = [3, 0, 1].map((turn) => [step(side, cell, move + turn), 1 / 3]);
      const arrivals = question === 'average' ? 0 : next.filter(([target]) => target === goal).length;
      return [(sign * arrivals) / 3, ...next];
    });
  };
  const criterion = { reach: { reach: [goal] }, average: { average: true } }[question] ?? {};
  return { arrays: arraysOf(cells.length, rowsOf, { minimize: sign < 0 }), criterion, sign };
}

/** From i up with this chance, else down, between the two ends 0 and n. */
export const ruin = (n, up) => arraysOf(n + 1, (i) => (i % n ? [[0, [i + 1, up], [i - 1, 1 - up]]] : []));

/** Each has about n states, and a value at state `at` that is known exactly. */
export const LONG = {
  corridor: (n) => ({
    arrays: arraysOf(
      n + 1,
      (i) =>
        i < n
          ? [
              [1, [Math.max(0, i - 1), 1]],
              [1, [i + 1, 1]],
            ]
          : [],
      { minimize: true },
    ),
    criterion: {},
    at: 0,
    value: n,
  }),
  'fair ruin': (n) => ({ arrays: ruin(n, 0.5), criterion: { reach: [n] }, at: n / 4, value: 0.25 }),
  'chain of pairs': (n) => ({
    arrays: arraysOf(n + 1, (i) =>
      i === n ? [] : [i % 2 ? [1, [i - 1, 0.5], [i + 1, 0.5]] : [1, [i + 1, 1]]],
    ),
    criterion: {},
    at: 0,
    value: 2 * n,
  }),
  ring: (n) => ({
    arrays: arraysOf(n, (i) => [
      [i % 2, [(i + 1) % n, 0.5], [(i + n - 1) % n, 0.5]],
      [-1, [i, 1]],
    ]),
    criterion: { average: true },
    at: 0,
    value: 0.5,
  }),
  'rings of rings': (n) => {
    const side = Math.round(Math.sqrt(n));
    const won = side * side;
    const rowsOf = (i) => {
      const first = i - (i % side);
      const onward = first + side < won ? [0, first + side] : [won, won + 1];
      return i < won
        ? [
            [0, [first + ((i + 1) % side), 1]],
            [0, ...onward.map((target) => [target, 0.5])],
          ]
        : [];
    };
    return { arrays: arraysOf(won + 2, rowsOf), criterion: { reach: [won] }, at: 0, value: 0.5 };
  },
};
