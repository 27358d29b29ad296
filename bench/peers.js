// The default solve beside other solvers, where the Python in PYTHON can import them.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { withArrays } from './arrays.js';
import { families, TOLERANCE } from './models.js';

const PYTHON = process.env.PYTHON ?? 'python3';
/** The launcher of madupite's MPI, with any options. */
const MPIRUN = (process.env.MPIRUN ?? 'mpirun').split(' ');
/** Its Krylov method and its α. The order puts likely winners first, since a run is cut off once it has lost. */
const MADUPITE_SETTINGS = [
  ['gmres', 0.1],
  ['bcgs', 0.1],
  ['gmres', 1e-4],
  ['bcgs', 1e-4],
  ['tfqmr', 0.1],
];

const script = (name) => fileURLToPath(new URL(name, import.meta.url));
const fastest = (runs) => runs.reduce((a, b) => (a && a.totalMs <= b.totalMs ? a : b), undefined);
const records = (text) =>
  text
    .split('\n')
    .filter((line) => line.startsWith('{'))
    .map((line) => JSON.parse(line));

function inOneProcess(folder, limitSeconds, only = []) {
  const run = spawnSync(PYTHON, [script('peers.py'), folder, limitSeconds, ...only], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  if (run.error) return [{ peer: 'python', missing: run.error.message }];
  if (run.status !== 0) throw new Error('peers.py failed.');
  return records(run.stdout);
}

/** Each setting of madupite on the model in the folder, which must have reference values. */
export function madupiteRuns(folder, limitSeconds, ranks = availableParallelism(), only) {
  const peer = 'madupite';
  const written = spawnSync(PYTHON, [script('madupite-peer.py'), folder], { encoding: 'utf8' });
  if (written.status !== 0)
    return [{ peer, missing: written.error?.message ?? written.stderr.trim().split('\n').at(-1) }];
  let seconds = limitSeconds;
  const label = (method, alpha) => `${method} alpha=${alpha}`;
  return MADUPITE_SETTINGS.filter((setting) => only?.includes(label(...setting)) ?? true).map(
    ([method, alpha]) => {
      const words = ['-np', ranks, PYTHON, script('madupite-peer.py'), folder, method, alpha, seconds];
      const run = spawnSync(MPIRUN[0], [...MPIRUN.slice(1), ...words], { encoding: 'utf8' });
      const lines = records(run.stdout ?? '');
      if (!lines.length) throw new Error(`madupite did not start: ${run.error?.message ?? run.stderr}`);
      const best = fastest(lines.filter(({ error }) => error <= TOLERANCE));
      if (best) seconds = Math.min(seconds, best.totalMs / 900 + 0.5);
      return { peer, method: label(method, alpha), ...best };
    },
  );
}

/** A peer counts at its fastest method that meets the tolerance: as it comes, and tuned to the model. */
function peerRow(solver, runs, ours, limitSeconds) {
  const own = runs.filter(({ peer }) => peer === solver);
  const correct = own.filter(({ error }) => error <= TOLERANCE);
  const [best, tuned] = [fastest(correct.filter((run) => !run.tuned)), fastest(correct)];
  return {
    solver,
    method: own[0].missing ?? best?.method ?? `none within ${limitSeconds} s`,
    'warm ms': best?.totalMs,
    'times our warm': best && best.totalMs / ours.totalMs,
    'times our first': best && best.totalMs / ours.firstMs,
    tuned: tuned?.tuned ? tuned.method : undefined,
    'tuned, times our warm': tuned && tuned.totalMs / ours.totalMs,
  };
}

function modelRows(model, folder, { measure, limitSeconds, only }) {
  const ours = measure('solves.js', 'measureSolve', { folder });
  const runs = [
    ...inOneProcess(folder, limitSeconds, only),
    ...madupiteRuns(folder, limitSeconds, undefined, only),
  ];
  const solvers = [...new Set(runs.map(({ peer }) => peer))];
  return [
    {
      model,
      solver: 'wessels',
      method: `auto (${ours.status})`,
      'first ms': ours.firstMs,
      'warm ms': ours.totalMs,
    },
    ...solvers.map((solver) => ({ model, ...peerRow(solver, runs, ours, limitSeconds) })),
  ];
}

/** No peer has the average criterion, so the inventory is left out. A mean is over the four families. */
function peers(context) {
  const rows = [...Object.keys(families), 'queues']
    .filter(context.isAsked)
    .flatMap((name) =>
      withArrays(context.measure, { name, reference: true }, (folder) => modelRows(name, folder, context)),
    );
  const mean = (solver, column) => {
    const ratios = Object.keys(families).map(
      (name) => rows.find((row) => row.model === name && row.solver === solver)?.[column],
    );
    return ratios.every(Boolean) ? ratios.reduce((a, b) => a * b) ** (1 / ratios.length) : undefined;
  };
  const means = [...new Set(rows.map(({ solver }) => solver))]
    .filter((solver) => mean(solver, 'times our warm'))
    .map((solver) => {
      const columns = ['times our warm', 'times our first', 'tuned, times our warm'];
      return {
        model: 'geometric mean',
        solver,
        ...Object.fromEntries(columns.map((name) => [name, mean(solver, name)])),
      };
    });
  return [...rows, ...means];
}

export const sections = { peers };
