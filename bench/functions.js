// `modelFromFunctions` on four queues of up to 31 jobs each. `--against` runs an earlier build beside this one.

const SIDE = 32;
const ARRIVAL = 0.08;
const SERVICE = [0.12, 0.12, 0.28, 0.28];

/** Two lines of two queues cross at two servers. An action says which queue each server works on. */
function step(jobs, action) {
  const next = [];
  let stay = 1;
  const move = (from, to, probability) => {
    if ((from >= 0 && jobs[from] === 0) || (to >= 0 && jobs[to] === SIDE - 1)) return;
    const after = [...jobs];
    if (from >= 0) after[from]--;
    if (to >= 0) after[to]++;
    next.push([after, probability]);
    stay -= probability;
  };
  move(-1, 0, ARRIVAL);
  move(-1, 2, ARRIVAL);
  for (const queue of [action & 1 ? 3 : 0, action & 2 ? 2 : 1])
    move(queue, queue % 2 ? -1 : queue + 1, SERVICE[queue]);
  next.push([jobs, stay]);
  return { reward: jobs[0] + jobs[1] + jobs[2] + jobs[3], next };
}

export async function build({ release }) {
  const { modelFromFunctions, solve } = await import(release ?? 'wessels');
  const start = performance.now();
  const model = modelFromFunctions({
    states: [[0, 0, 0, 0]],
    actions: () => [0, 1, 2, 3],
    step,
    maxStates: SIDE ** 4,
  });
  const seconds = (performance.now() - start) / 1000;
  const result = await solve(model, { horizon: 1, backend: 'cpu' });
  const solved = performance.now();
  result.at([1, 2, 3, 4]);
  return {
    build: release ? 'other' : 'this',
    states: model.stateCount,
    seconds,
    'first at(), ms': performance.now() - solved,
  };
}

export const sections = {
  functions({ measure, release: earlier }) {
    const rows = [undefined, ...(earlier ? [earlier] : [])].map((release) =>
      measure('./functions.js', 'build', { release }),
    );
    return rows.map((row) => ({ ...row, 'times this build': row.seconds / rows[0].seconds }));
  },
};
