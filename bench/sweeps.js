// Times single sweeps on either backend. It reads the TypeScript sources, so load it through Vite.
import { loadOnCpu } from '../src/backends/cpu/index.js';
import { scaleModel } from '../src/solver/core/problem.js';
import { COPY_BYTES, measureKernels, race } from './kernels.js';
import { makeModel } from './models.js';

/** What the CPU's sweep must move beside the records: a row's record, base and reward; offset, values and action. */
const BYTES = { row: 16, state: 24 };

async function measureCpu(model) {
  const { system, transitionCount, rowCount, stateCount } = scaleModel(model);
  const { proof, machine, dispose } = await loadOnCpu(system);
  await proof.certify({ typical: 1 });
  const [from, to] = [0, 1].map(() => new Uint8Array(COPY_BYTES).fill(1));
  const repeated = (work) => (count) => {
    for (let n = 0; n < count; n++) work(n);
  };
  const recordBytes = machine.rows.reduce((sum, rows) => (rows.keepAll(), sum + rows.keptBytes), 0);
  // A search's own sweeps skip rows that cannot be best. A full sweep is what the GPU's is compared with.
  const sweep = (n) => machine.run('sweep', { to: 1 - (n % 2), a: n % 2, x: 1, gathers: 1, reads: 'all' });
  const [sweepMs, copyMs] = await race([repeated(sweep), repeated(() => to.set(from))]);
  dispose();
  const bytes = recordBytes + BYTES.row * rowCount + BYTES.state * stateCount;
  return {
    nsPerTransition: (1e6 * sweepMs) / transitionCount,
    bytesPerTransition: bytes / transitionCount,
    gigabytesPerSecond: bytes / sweepMs / 1e6,
    copyGigabytesPerSecond: (2 * COPY_BYTES) / copyMs / 1e6,
  };
}

export async function measureSweep({ backend, ...spec }) {
  const model = makeModel(spec);
  const measured = await (backend === 'cpu' ? measureCpu(model) : measureKernels(model));
  return { ...measured, sweepMs: (measured.nsPerTransition * model.targets.length) / 1e6 };
}
