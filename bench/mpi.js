// Solving across ranks, under Open MPI on this host: speed on two ranks, memory on eight, and what a sweep sends.
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { withArrays } from './arrays.js';
import { madupiteRuns } from './peers.js';

const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const MPIRUN =
  '--allow-run-as-root --oversubscribe --quiet --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo'.split(
    ' ',
  );
const FAMILIES = ['random', 'perishable', 'tandem', 'grid'];
/** The first solve of a job, and then warm ones. */
const REPEATS = 8;

function solves(ranks, task) {
  const args = [...MPIRUN, '-np', String(ranks), process.execPath, path('mpi-rank.js'), JSON.stringify(task)];
  return JSON.parse(execFileSync('mpirun', args, { stdio: ['ignore', 'pipe', 'inherit'] }));
}

function time(ranks, model, repeats = REPEATS) {
  const [first, ...warm] = solves(ranks, { model, repeats });
  if ([first, ...warm].some(({ status }) => status !== 'converged'))
    throw new Error(`${model.name} did not converge.`);
  return {
    first: first.seconds,
    warm: Math.min(...warm.map(({ seconds }) => seconds)),
    sweeps: first.sweeps,
  };
}

function scaling(model, repeats) {
  const [one, two] = [1, 2].map((ranks) => time(ranks, model, repeats));
  return {
    'one rank (s)': one.warm,
    'two ranks (s)': two.warm,
    'speed-up': one.warm / two.warm,
    'two ranks, first solve (s)': two.first,
    sweeps: `${one.sweeps} → ${two.sweeps}`,
  };
}

/** Each process of the command reports its peak as it ends. */
const REPORT_PEAK = `data:text/javascript,import { peakBytes } from '${new URL('process.js', import.meta.url)}';
  process.on('exit', () => console.error('peak', peakBytes()));`;
/** Enough for every array of a solve to be in use. */
const MEMORY_SWEEPS = 40;

function peakMegabytes(ranks, side) {
  const solve = [
    'solve',
    '--family',
    'grid',
    '--size',
    side,
    '--backend',
    'cpu',
    '--max-sweeps',
    MEMORY_SWEEPS,
  ].map(String);
  const command = [process.execPath, '--import', REPORT_PEAK, path('../dist/cli.js'), ...solve];
  const [program, ...args] = ranks
    ? ['mpirun', ...MPIRUN, '-np', String(ranks), ...command, '--mpi']
    : command;
  const { stdout, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  const peaks = Array.from(stderr.matchAll(/peak (\d+)/g), ([, bytes]) => bytes / 1e6);
  if (!stdout.includes('The bounds hold') || peaks.length !== (ranks || 1)) throw new Error(stderr);
  return Math.max(...peaks);
}

export const sections = {
  /** Ranks of one thread each. */
  mpi: ({ isAsked }) => FAMILIES.filter(isAsked).map((name) => ({ model: name, ...scaling({ name }) })),

  /** Two ranks of each. madupite counts at its fastest setting that meets the tolerance. */
  'mpi-peer': ({ isAsked, measure, limitSeconds }) =>
    FAMILIES.filter(isAsked).map((name) => {
      const ours = time(2, { name });
      const runs = withArrays(measure, { name, reference: true }, (folder) =>
        madupiteRuns(folder, limitSeconds, 2),
      );
      const seconds = Math.min(...runs.map(({ totalMs = Infinity }) => totalMs / 1000));
      const missing = runs[0].missing ?? (seconds === Infinity && `none within ${limitSeconds} s`);
      const peer = missing
        ? { 'madupite (s)': missing }
        : { 'madupite (s)': seconds, 'times our warm': seconds / ours.warm };
      return { model: name, 'first (s)': ours.first, 'warm (s)': ours.warm, ...peer };
    }),

  /** Gauss-Seidel and the preconditioners work within blocks, so more blocks may take more sweeps. */
  'mpi-sweeps': () =>
    ['tandem', 'grid'].map((name) => {
      const counts = [1, 2, 4, 8].map((ranks) => [
        `on ${ranks}`,
        solves(ranks, { model: { name } })[0].sweeps,
      ]);
      return { model: name, ...Object.fromEntries(counts) };
    }),

  /** A grid of 100 million transitions. Node's own share is the peak on a grid of a few states. */
  'mpi-memory'() {
    const rows = [0, 8].map((ranks) => {
      const [peak, own] = [2887, 8].map((side) => peakMegabytes(ranks, side));
      return {
        run: ranks ? `the largest of ${ranks} ranks` : 'one process',
        'peak (MB)': peak,
        "Node's own (MB)": own,
        'net (MB)': peak - own,
      };
    });
    return rows.map((row) => ({ ...row, share: row['net (MB)'] / rows[0]['net (MB)'] }));
  },

  /** What the middle rank of three sends: in a sweep of value iteration, and for each sweep's worth of `auto`. */
  'mpi-traffic': () =>
    FAMILIES.flatMap((name) =>
      [{ method: 'value-iteration', maxSweeps: 20, tolerance: 0 }, { method: 'auto' }].map((options) => {
        const [{ sweeps, messages, bytes, reductions }] = solves(3, {
          model: { name },
          options,
          counts: true,
        });
        // Counting starts after the first sweep.
        const each = (count) => count / (sweeps - 1);
        return {
          model: name,
          method: options.method,
          sweeps,
          messages: each(messages),
          bytes: Math.round(each(bytes)),
          reductions: each(reductions),
        };
      }),
    ),
};
