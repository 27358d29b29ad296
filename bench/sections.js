// Each section returns the rows of one table. `measure(module, export, argument)` runs in a process of its own.
import { families, TOLERANCE } from './models.js';
import { shapes } from './shapes.js';

const BACKENDS = ['cpu', 'webgpu'];
const MIB = 2 ** 20;
const names = Object.keys(families);
const fastest = (runs) => runs.reduce((a, b) => (a && a.totalMs <= b.totalMs ? a : b), undefined);

function solveRow(name, backend, run) {
  const { status, totalMs, setupMs, firstMs, sweeps, peakBytes, adapter } = run;
  return {
    model: name,
    backend,
    status,
    ms: totalMs,
    'set-up ms': setupMs,
    'first ms': firstMs,
    sweeps,
    'peak MiB': peakBytes / MIB,
    adapter,
  };
}

function solves({ measure, limitSeconds }) {
  return names.flatMap((name) =>
    BACKENDS.map((backend) => {
      const options = { backend, timeLimitMs: 1000 * limitSeconds };
      return solveRow(name, backend, measure('solves.js', 'measureSolve', { name, options }));
    }),
  );
}

function peerRow(solver, runs, ours, limitSeconds) {
  const own = runs.filter(({ peer }) => peer === solver);
  const correct = own.filter(({ error }) => error <= TOLERANCE);
  const [best, tuned] = [fastest(correct.filter((run) => !run.tuned)), fastest(correct)];
  return {
    solver,
    method: own[0].missing ?? best?.method ?? `none within ${limitSeconds} s`,
    ms: best?.totalMs,
    'set-up ms': best?.setupMs,
    'true error': best?.error,
    'times ours': best && best.totalMs / ours.totalMs,
    tuned: tuned?.method,
    'tuned, times ours': tuned && tuned.totalMs / ours.totalMs,
  };
}

/** The default solve beside each peer's best method that meets the tolerance: as it comes, and tuned to the model. */
function peers({ measure, limitSeconds }) {
  const rows = names.flatMap((model) => {
    const ours = measure('solves.js', 'measureSolve', { name: model });
    const runs = measure('peers.js', 'measurePeers', { name: model, limitSeconds });
    const solvers = [...new Set(runs.map(({ peer }) => peer))];
    return [
      {
        model,
        solver: 'wessels',
        method: `auto (${ours.status})`,
        ms: ours.totalMs,
        'set-up ms': ours.setupMs,
      },
      ...solvers.map((solver) => ({ model, ...peerRow(solver, runs, ours, limitSeconds) })),
    ];
  });
  const mean = (column) => {
    const bestOn = (name) => Math.min(...rows.map((row) => (row.model === name && row[column]) || Infinity));
    const product = names.reduce((all, name) => all * bestOn(name), 1);
    return [column, product < Infinity ? product ** (1 / names.length) : undefined];
  };
  const means = Object.fromEntries(['times ours', 'tuned, times ours'].map(mean));
  return [...rows, { model: 'geometric mean', solver: 'the best peer', ...means }];
}

function sweeps({ measure }) {
  return names.flatMap((name) =>
    BACKENDS.map((backend) => {
      const sweep = measure('sweeps.js', 'measureSweep', { name, backend });
      return {
        model: name,
        backend,
        'ns a transition': sweep.nsPerTransition,
        'plain CSR shader': sweep.plainNsPerTransition,
        'bytes a transition': sweep.bytesPerTransition,
        'GB/s': sweep.gigabytesPerSecond,
        'copy GB/s': sweep.copyGigabytesPerSecond,
      };
    }),
  );
}

function methods({ measure }) {
  return [...names, ...Object.keys(shapes)].map((name) => {
    const { auto, ...singles } = measure('solves.js', 'measureMethods', { name });
    const finished = Object.entries(singles).filter(([, { status }]) => status === 'converged');
    const best = fastest(finished.map(([method, run]) => ({ ...run, method })));
    return {
      model: name,
      'auto ms': auto.totalMs,
      sweeps: auto.sweeps,
      'best single method': best?.method ?? 'none within twice that',
      ms: best?.totalMs,
      'auto over it': best && auto.totalMs / best.totalMs,
    };
  });
}

/** Each family at its usual side, and at √10 times that. */
function scaling({ measure }) {
  const sides = { grid: [512, 1619], tandem: [300, 949] };
  return Object.entries(sides).flatMap(([name, pair]) =>
    BACKENDS.map((backend) => {
      const [small, large] = pair.map((side) => {
        const spec = { name, parameters: { side } };
        // Enough sweeps for `auto` to use every vector that it ever would.
        const { peakBytes } = measure('solves.js', 'measureSolve', {
          ...spec,
          options: { backend, maxSweeps: 40 },
        });
        return { peakBytes, ...measure('sweeps.js', 'measureSweep', { ...spec, backend }) };
      });
      return {
        model: name,
        backend,
        'times the states': (pair[1] / pair[0]) ** 2,
        'times the memory': large.peakBytes / small.peakBytes,
        'times the sweep': large.sweepMs / small.sweepMs,
      };
    }),
  );
}

function small({ measure }) {
  const specs = { random: { states: 100 }, grid: { side: 10 }, tandem: { side: 10 } };
  return Object.entries(specs).map(([name, parameters]) => {
    const { status, totalMs, sweeps } = measure('solves.js', 'measureSmall', { name, parameters });
    return { model: `${name}, 100 states`, status, ms: totalMs, sweeps };
  });
}

function large({ measure, software }) {
  return [
    { case: 'stored, WebGPU', ...measure('large.js', 'measureStoredOnGpu', { software }) },
    { case: 'stored, CPU', ...measure('large.js', 'measureStoredOnCpu') },
    { case: 'formula, WebGPU', ...measure('large.js', 'measureFormula') },
  ];
}

const whole =
  (module, name) =>
  ({ measure }) =>
    measure(module, name);

export const sections = {
  solves,
  peers,
  sweeps,
  methods,
  scaling,
  small,
  large,
  criteria: whole('criteria.js', 'measureCriteria'),
  formats: whole('formats.js', 'measureFormats'),
  browser: whole('browser.js', 'measureBrowser'),
};
