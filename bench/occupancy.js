// The occupancy of the best policy, against the solve that found it.
const CASES = [
  ['grid', { side: 1000 }],
  ['tandem', { side: 1000 }],
  ['random', { states: 1_000_000 }],
  ['perishable', { maxOrder: 9, shelfLife: 4, leadTime: 3 }],
];

export async function compare({ family, size, average, timeLimitMs }) {
  const { occupancy, solve } = await import('wessels');
  const model = (await import('wessels/models'))[`${family}Model`](size);
  const solved = await solve(model, { average, timeLimitMs });
  const found = await occupancy(model, solved.policy, { average, timeLimitMs });
  return {
    model: family,
    question: average ? 'average' : 'discounted',
    states: model.stateCount,
    'solve s': solved.elapsedMs / 1000,
    'occupancy s': found.elapsedMs / 1000,
    ratio: found.elapsedMs / solved.elapsedMs,
    passes: found.sweeps,
    status: `${solved.status}, ${found.status}`,
  };
}

export const sections = {
  occupancy: ({ measure, limitSeconds }) =>
    CASES.flatMap(([family, size]) =>
      [false, true].map((average) =>
        measure('./occupancy.js', 'compare', { family, size, average, timeLimitMs: 1000 * limitSeconds }),
      ),
    ),
};
