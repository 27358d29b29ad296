// The largest models, solved to tolerance. Each takes minutes and gigabytes, and needs a process of its own.
import { createFormulaModel, solve } from 'wessels';
import { randomModel } from 'wessels/models';
import { arraysOf, TOLERANCE } from './models.js';
import { peakBytes } from './process.js';

const MIB = 2 ** 20;
/** 20 transitions a state. */
const SHAPE = { actions: 2, successors: 10 };

/** Node frees a device's instance unless something refers to it. */
const instances = [];

/** A device that asked for no limit and no feature, and the most bytes that its buffers have held. */
async function defaultDevice() {
  const { create } = await import('webgpu');
  for (const flags of [[], ['backend=opengles']]) {
    instances.push(create(flags));
    const adapter = await instances.at(-1).requestAdapter({ featureLevel: 'compatibility' });
    if (adapter) return counted(await adapter.requestDevice());
  }
  throw new Error('No WebGPU adapter.');
}

function counted(device) {
  const bytes = { live: 0, peak: 0 };
  const create = device.createBuffer.bind(device);
  const createBuffer = (descriptor) => {
    const buffer = create(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    bytes.peak = Math.max(bytes.peak, (bytes.live += descriptor.size));
    return Object.defineProperty(buffer, 'destroy', {
      value: () => ((bytes.live -= descriptor.size), destroy()),
    });
  };
  return { device: Object.defineProperty(device, 'createBuffer', { value: createBuffer }), bytes };
}

async function timeSolve(model, options) {
  const { status, elapsedMs, sweeps, adapter } = await solve(model, { tolerance: TOLERANCE, ...options });
  const arrays = model.kind === 'stored' ? Object.values(arraysOf(model)) : [];
  return {
    states: model.stateCount,
    transitions: model.targets?.length,
    status,
    seconds: elapsedMs / 1000,
    sweeps,
    'input MiB': arrays.reduce((sum, array) => sum + (array.byteLength ?? 0), 0) / MIB,
    'host peak MiB': peakBytes() / MIB,
    adapter,
  };
}

async function timeOnDevice(model) {
  const { device, bytes } = await defaultDevice();
  try {
    const record = await timeSolve(model, { device });
    return {
      ...record,
      'device peak MiB': bytes.peak / MIB,
      'device bytes a state': bytes.peak / model.stateCount,
    };
  } finally {
    device.destroy();
  }
}

/** `software` says that the device's buffers lie in this process's memory, and so are to be set aside. */
export async function measureStoredOnGpu({ states = 10_000_000, software = false }) {
  const record = await timeOnDevice(randomModel({ states, ...SHAPE }));
  const host = record['host peak MiB'] - (software ? record['device peak MiB'] : 0);
  return { ...record, 'host over input': host / record['input MiB'] };
}

export async function measureStoredOnCpu({ states = 20_000_000 }) {
  const record = await timeSolve(randomModel({ states, ...SHAPE }), { backend: 'cpu' });
  return { ...record, 'host over input': record['host peak MiB'] / record['input MiB'] };
}

/** A slippery walk on a torus. The grid family would not do: 2²⁵, the most states of default limits, is no square. */
export async function measureFormula({ states = 2 ** 25, discount = 0.3 }) {
  const code = `
    const STATES = ${states}u;
    const SIDE = ${Math.floor(Math.sqrt(states))}u;

    fn transition(state: u32, action: u32, event: u32) -> Outcome {
      let heading = (action + event + 3) & 3;
      let stride = select(1, SIDE, (heading & 1) == 1);
      let next = (state + select(STATES - stride, stride, heading < 2)) % STATES;
      return Outcome(next, f32(1 + ((state * state) >> 8) % 10));
    }`;
  const probabilities = [0.1, 0.8, 0.1];
  return timeOnDevice(
    createFormulaModel({ stateCount: states, actionCount: 4, code, probabilities, discount }),
  );
}
