// The costs of the WebGPU backend that no faster GPU would remove. docs/webgpu.md explains each section.
import { DEVICES } from './gpu-simulator.js';

const MEASURES = './gpu-measures.js';
const FAMILIES = ['random', 'perishable', 'tandem', 'grid'];
const CARD = 'fast card';

function gpuLatency({ measure, isAsked }) {
  const cases = [
    { name: 'grid', parameters: { side: 24 }, repeats: 3 },
    { name: 'grid', parameters: { side: 128 }, repeats: 2 },
    { name: 'tandem', parameters: {}, repeats: 1 },
  ];
  return cases
    .filter(({ name }) => isAsked(name))
    .map((each) => {
      const [ms, lateMs] = measure(MEASURES, 'withLatency', each);
      const model = `${each.name} ${each.parameters.side ?? ''}`.trim();
      return { model, ms, 'with 100 ms': lateMs, 'allowed: 1.3 times + 1500': 1.3 * ms + 1500 };
    });
}

function gpuHost({ measure }) {
  const { ownMs, cpuMs, cpuSolveMs } = measure(MEASURES, 'hostWork', { name: 'random' });
  return [
    {
      model: 'random',
      'own JavaScript, ms': ownMs,
      'CPU, ms': cpuMs,
      share: ownMs / cpuMs,
      'CPU without validation, ms': cpuSolveMs,
    },
  ];
}

function gpuCounts({ measure, isAsked }) {
  return FAMILIES.filter(isAsked).map((name) => {
    const { cpu, runs } = measure(MEASURES, 'simulated', { name, devices: [CARD] });
    const { sweeps, dispatches, readbacks, drains, chain, bytes } = runs[0].webgpu;
    const counts = { dispatches, readbacks, 'waits in a row': chain, 'with the queue empty': drains };
    return { model: name, sweeps, "the CPU's": cpu.sweeps, ...counts, GB: bytes / 1e9 };
  });
}

function gpuAuto({ measure, isAsked }) {
  return FAMILIES.filter(isAsked).flatMap((name) => {
    const { cpu, runs } = measure(MEASURES, 'simulated', {
      name,
      devices: Object.keys(DEVICES),
      withAuto: true,
    });
    return runs.map(({ device, webgpu, first, later }) => ({
      model: name,
      'simulated device': device,
      'CPU, ms': cpu.ms,
      'WebGPU, ms': webgpu.ms,
      'auto ends on': later.backend,
      'auto / better': later.ms / Math.min(cpu.ms, webgpu.ms),
      'the first time': first.ms / Math.min(cpu.ms, webgpu.ms),
    }));
  });
}

/** The host's time for one dispatch, as two solves that differ only in their dispatches show it. */
const ENCODE_US = 7;

/** A sixteenth of each family's default size. */
const SMALL = { random: { states: 12_500 }, tandem: { side: 75 }, grid: { side: 128 } };

/** No measurement: each count is taken to follow the power law through two sizes, and is priced for the fast card. */
function gpuProjection({ measure, isAsked }) {
  const { bandwidth, bus, latencyMs, dispatchUs, stepUs } = DEVICES[CARD];
  return Object.entries(SMALL)
    .filter(([name]) => isAsked(name))
    .flatMap(([name, small]) => {
      const [a, b] = [small, {}].map((parameters) => {
        const { transitions, cpu, runs } = measure(MEASURES, 'simulated', {
          name,
          parameters,
          devices: [CARD],
        });
        const { webgpu } = runs[0];
        const hostMs = Math.max(1, webgpu.ms - webgpu.addedMs - (webgpu.dispatches * ENCODE_US) / 1e3);
        return { transitions, cpuMs: cpu.ms, hostMs, ...webgpu };
      });
      return [1e6, 1e7, 1e8, 1e9].map((transitions) => {
        const at = (count, least = 0) => {
          const power = Math.log(b[count] / a[count]) / Math.log(b.transitions / a.transitions);
          return b[count] && b[count] * (transitions / b.transitions) ** Math.max(least, power);
        };
        const parts = {
          host: at('hostMs', 1),
          upload: at('bytesUp', 1) / bus / 1e6,
          memory: at('bytes', 1) / bandwidth / 1e6,
          dispatches: (at('dispatches') * Math.max(dispatchUs, ENCODE_US) + at('tileSteps') * stepUs) / 1e3,
          waits: at('chain') * latencyMs,
        };
        const ms = Object.values(parts).reduce((sum, part) => sum + part);
        const cpuMs = at('cpuMs', 1);
        const model = { 'model (projected, not measured)': name, transitions: transitions.toExponential() };
        return {
          ...model,
          ...parts,
          'GPU, ms': ms,
          'CPU, ms': cpuMs,
          'CPU / GPU': cpuMs / ms,
          'host aside': cpuMs / (ms - parts.host),
        };
      });
    });
}

export const sections = { gpuLatency, gpuHost, gpuCounts, gpuAuto, gpuProjection };
