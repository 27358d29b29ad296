// Each section returns the rows of one table. `measure(module, export, argument)` runs in a process of its own.
import { withArrays } from './arrays.js';
import { families, untuned } from './models.js';
import { shapes } from './shapes.js';

const BACKENDS = ['cpu', 'webgpu'];
const MIB = 2 ** 20;
const names = Object.keys(families);
const allNames = [...names, ...Object.keys(untuned)];
const SMALL = { random: { states: 100 }, grid: { side: 10 }, tandem: { side: 10 } };
const fastest = (runs) => runs.reduce((a, b) => (a && a.totalMs <= b.totalMs ? a : b), undefined);

function solves({ measure, limitSeconds, isAsked }) {
  const row = (model, folder, backend) => {
    const options = { backend, timeLimitMs: 1000 * limitSeconds };
    const run = measure('solves.js', 'measureSolve', { folder, options });
    return {
      model,
      backend,
      status: run.status,
      'first ms': run.firstMs,
      'warm ms': run.totalMs,
      'set-up ms': run.setupMs,
      sweeps: run.sweeps,
      'peak MiB': run.peakBytes / MIB,
      adapter: run.adapter,
    };
  };
  return allNames
    .filter(isAsked)
    .flatMap((name) =>
      withArrays(measure, { name }, (folder) => BACKENDS.map((backend) => row(name, folder, backend))),
    );
}

/** This build beside an earlier one, on the same arrays. */
function against({ measure, limitSeconds, release, isAsked }) {
  if (!release) return [{ skipped: 'it needs --against COMMIT' }];
  const options = { backend: 'cpu', timeLimitMs: 1000 * limitSeconds };
  const row = (model, how, spec) =>
    withArrays(measure, spec, (folder) => {
      const [now, then] = [undefined, release].map((library) =>
        measure('solves.js', how, { folder, options, library }),
      );
      return {
        model,
        'first ms': now.firstMs,
        'first then': then.firstMs,
        'warm ms': now.totalMs,
        'warm then': then.totalMs,
        'times as long': now.totalMs / then.totalMs,
        'peak over then': now.peakBytes && now.peakBytes / then.peakBytes,
        status: now.status === then.status ? now.status : `${now.status}, then ${then.status}`,
      };
    });
  return [
    ...[...allNames, ...Object.keys(shapes)]
      .filter(isAsked)
      .map((name) => row(name, 'measureSolve', { name })),
    ...Object.entries(SMALL)
      .filter(([name]) => isAsked(name))
      .map(([name, parameters]) => row(`${name}, 100 states`, 'measureSmall', { name, parameters })),
  ];
}

function sweeps({ measure, isAsked }) {
  return names.filter(isAsked).flatMap((name) =>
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

function methods({ measure, isAsked }) {
  return [...allNames, ...Object.keys(shapes)].filter(isAsked).map((name) => {
    const { auto, ...singles } = withArrays(measure, { name }, (folder) =>
      measure('solves.js', 'measureMethods', { folder }),
    );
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

/** Whole solves on the CPU, at two sides that give about ten times the states. */
function scaling({ measure, isAsked }) {
  const sides = { grid: [512, 1619], tandem: [300, 949], queues: [18, 32] };
  return Object.entries(sides)
    .filter(([name]) => isAsked(name))
    .map(([name, pair]) => {
      const [less, more] = pair.map((side) =>
        withArrays(measure, { name, parameters: { side } }, (folder, states) => ({
          states,
          ...measure('solves.js', 'measureSolve', { folder, options: { backend: 'cpu' } }),
        })),
      );
      return {
        model: name,
        status: [...new Set([less.status, more.status])].join(', '),
        states: `${less.states}, ${more.states}`,
        sweeps: `${less.sweeps}, ${more.sweeps}`,
        'larger, warm ms': more.totalMs,
        'times the warm solve': more.totalMs / less.totalMs,
        'times the first': more.firstMs / less.firstMs,
        'times the memory': more.peakBytes / less.peakBytes,
      };
    });
}

function small({ measure }) {
  return Object.entries(SMALL).map(([name, parameters]) => {
    const { status, totalMs, sweeps } = withArrays(measure, { name, parameters }, (folder) =>
      measure('solves.js', 'measureSmall', { folder }),
    );
    return { model: `${name}, 100 states`, status, ms: totalMs, sweeps };
  });
}

function large({ measure, software, isAsked }) {
  const cases = { webgpu: 'measureStoredOnGpu', cpu: 'measureStoredOnCpu', formula: 'measureFormula' };
  return Object.keys(cases)
    .filter(isAsked)
    .map((name) => ({ case: name, ...measure('large.js', cases[name], { software }) }));
}

const whole =
  (module, name) =>
  ({ measure }) =>
    measure(module, name);

export const sections = {
  solves,
  against,
  sweeps,
  methods,
  scaling,
  small,
  large,
  formats: whole('formats.js', 'measureFormats'),
  browser: whole('browser.js', 'measureBrowser'),
};
