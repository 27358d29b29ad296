// Undiscounted models: lakes, long chains, and models of the Quantitative Verification Benchmark Set.
// WESSELS_QVBS names that set's folder. WESSELS_ONLY is a pattern for the names of the rows to measure.
import { mkdtempSync, openAsBlob, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { seeded } from '../test/support/random.js';
import { lake, LAKE_QUESTIONS, LONG, randomLake } from './hard-models.js';
import { peakBytes } from './process.js';

const SELF = 'undiscounted.js';
const isAsked = (name) => new RegExp(process.env.WESSELS_ONLY ?? '').test(name);

/** Each question on seeded maps of sides from `least` to `most`. */
export async function measureLakes({ count, least, most, backend }) {
  const { createModel, solve } = await import('wessels');
  const rows = LAKE_QUESTIONS.map((question) => ({
    question,
    backend,
    sides: `${least} to ${most}`,
    lakes: count,
    converged: 0,
    inIntegers: 0,
    seconds: 0,
    mostSeconds: 0,
  }));
  for (let seed = 0; seed < count; seed++) {
    const map = randomLake(least + (seed % (most - least + 1)), seeded(seed));
    let [floor, ceiling] = [0, 1];
    for (const row of rows) {
      const { arrays, criterion, sign } = lake(map, row.question);
      const { status, lower, upper, solvedBy, elapsedMs } = await solve(createModel(arrays), {
        ...criterion,
        backend,
      });
      floor = Math.max(floor, sign > 0 ? lower[0] : -upper[0]);
      ceiling = Math.min(ceiling, sign > 0 ? upper[0] : -lower[0]);
      row.converged += status === 'converged';
      row.inIntegers += solvedBy.exact > 0;
      row.seconds += elapsedMs / 1e3;
      row.mostSeconds = Math.max(row.mostSeconds, elapsedMs / 1e3);
    }
    if (floor > ceiling) throw new Error(`The four answers for lake ${seed} contradict each other.`);
  }
  return rows;
}

export async function measureLong({ name, states }) {
  const { createModel, solve } = await import('wessels');
  const { arrays, criterion, at, value } = LONG[name](states);
  const { status, lower, upper, elapsedMs } = await solve(createModel(arrays), criterion);
  if (!(lower[at] <= value && value <= upper[at]))
    throw new Error(`The bounds for the ${name} miss ${value}.`);
  if (status !== 'converged') throw new Error(`The ${name} ended as ${status}.`);
  return { seconds: elapsedMs / 1e3 };
}

const CONSENSUS = ['consensus/consensus.6.prism', 'K=2'];
const WLAN = ['wlan/wlan.5.prism', 'COL=0'];
const GATHERING = [
  'resource-gathering/resource-gathering.pm',
  'B=1300,GOLD_TO_COLLECT=100,GEM_TO_COLLECT=100',
];
const SENT = 's1=12 & s2=12';
/** The file, its constants, how to read it, the question, and the set's own value at the first state. */
const INSTANCES = {
  'consensus disagree': [
    ...CONSENSUS,
    { needsReward: false },
    { reach: 'finished & !agree' },
    0.36364474956290604,
  ],
  'consensus steps_min': [...CONSENSUS, { reward: 'steps', minimize: true }, { until: 'finished' }, 432],
  'csma time_max': [
    'csma/csma.3-4.prism',
    undefined,
    { reward: 'time' },
    { until: 'all_delivered' },
    116.81825582998482,
  ],
  'wlan cost_min': [...WLAN, { reward: 'cost', minimize: true }, { until: SENT }, 7625],
  'wlan time_max': [...WLAN, { reward: 'time' }, { until: SENT }, 3883.49962540938],
  'gathering expsteps': [
    ...GATHERING,
    { steps: true, minimize: true },
    { until: 'success' },
    1292.5925925925926,
  ],
  'gathering expgold': [...GATHERING, { reward: 'rew_gold' }, { horizon: 1300 }, 145.2875014675094],
  'zeroconf correct_max': [
    'zeroconf/zeroconf.prism',
    'N=1000,K=8,reset=false',
    { needsReward: false },
    { reach: 'l=4 & ip=1' },
    4.80141363507243e-8,
  ],
};
const ARRAYS = {
  stateOffsets: Uint32Array,
  rowOffsets: Uint32Array,
  targets: Uint32Array,
  probabilities: Float64Array,
  rewards: Float64Array,
  members: Uint32Array,
};

/** Leaves an instance as bare arrays in a folder, so that any release can load it with no reader's memory. */
export async function storeInstance({ name, folder }) {
  const { solve } = await import('wessels');
  const { readModel } = await import('wessels/formats');
  const [path, constants, reading, { reach, until }] = INSTANCES[name];
  const file = new File([await openAsBlob(join(process.env.WESSELS_QVBS, 'mdp', path))], basename(path));
  const model = await readModel(file, { constants, ...reading });
  // The members of the set are the states that reach it at once, were every other state to be avoided.
  const set = reach ?? until;
  const { lower = [] } = set ? await solve(model, { reach: set, avoid: 'true' }) : {};
  const members = Uint32Array.from(lower.keys()).filter((state) => lower[state]);
  for (const key of Object.keys(ARRAYS)) writeFileSync(join(folder, key), { ...model, members }[key]);
  return {};
}

/** As a property is checked: to 1e-6 of the first state's own value. The first release can only ask for less. */
export async function solveInstance({ name, folder, release }) {
  const { createModel, solve } = await import(release ?? 'wessels');
  const [, , { minimize }, { reach, until, horizon }, value] = INSTANCES[name];
  const load = (key) => {
    const { buffer, byteOffset, length } = readFileSync(join(folder, key));
    return [key, new ARRAYS[key](buffer, byteOffset, length / ARRAYS[key].BYTES_PER_ELEMENT)];
  };
  const { members, ...arrays } = Object.fromEntries(readdirSync(folder).map(load));
  const model = createModel({ ...arrays, minimize });
  const accuracy = release ? {} : { valueFloor: 0, focus: [0] };
  const question = { reach: reach && members, until: until && members, horizon };
  const { status, lower, upper, sweeps, elapsedMs, solvedBy } = await solve(model, {
    ...question,
    ...accuracy,
    backend: 'cpu',
  });
  if (!(lower[0] <= value && value <= upper[0])) throw new Error(`The bounds for ${name} miss ${value}.`);
  const modelBytes = Object.values(arrays).reduce(
    (sum, { byteLength }) => sum + byteLength,
    model.rewards.byteLength,
  );
  const width = (upper[0] - lower[0]) / value;
  return {
    status,
    width,
    sweeps,
    seconds: elapsedMs / 1e3,
    modelMB: modelBytes / 1e6,
    peakMB: peakBytes() / 1e6,
    iterated: solvedBy?.backend,
  };
}

export const sections = {
  lakes: ({ measure }) => [
    ...measure(SELF, 'measureLakes', { count: 1, least: 64, most: 64, backend: 'cpu' }),
    ...['cpu', 'webgpu']
      .filter(isAsked)
      .flatMap((backend) => measure(SELF, 'measureLakes', { count: 100, least: 8, most: 48, backend })),
  ],

  long: ({ measure }) =>
    Object.keys(LONG)
      .filter(isAsked)
      .map((name) => {
        const [small, large] = [1e5, 1e6].map((states) => measure(SELF, 'measureLong', { name, states }));
        return {
          name,
          '1e5 seconds': small.seconds,
          '1e6 seconds': large.seconds,
          growth: large.seconds / small.seconds,
        };
      }),

  components({ measure, release }) {
    if (!process.env.WESSELS_QVBS)
      return [{ skipped: 'Set WESSELS_QVBS to the folder of the benchmark set.' }];
    return Object.keys(INSTANCES)
      .filter(isAsked)
      .map((name) => {
        const folder = mkdtempSync(join(tmpdir(), 'wessels-'));
        try {
          measure(SELF, 'storeInstance', { name, folder });
          const own = measure(SELF, 'solveInstance', { name, folder });
          const old = release && measure(SELF, 'solveInstance', { name, folder, release });
          return {
            name,
            ...own,
            ...(old && {
              releaseSeconds: old.seconds,
              releaseMB: old.peakMB,
              timesAsFast: old.seconds / own.seconds,
            }),
          };
        } finally {
          rmSync(folder, { recursive: true });
        }
      });
  },
};
