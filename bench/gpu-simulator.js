// A made-up GPU on a made-up clock. The real shaders run on whatever adapter there is, so every count is real; only
// the time is replaced. `performance.now` then gives the host's own time plus what the made-up device would add.
import { intercept, requestDevice } from './gpu-device.js';

/** Bandwidths are in GB/s. `stepUs` is one step of a tile: a chain of dependent reads, and a barrier. */
export const DEVICES = {
  'fast card': { bandwidth: 1000, bus: 10, latencyMs: 1, dispatchUs: 5, stepUs: 1.5 },
  integrated: { bandwidth: 50, bus: 5, latencyMs: 3, dispatchUs: 15, stepUs: 3 },
  '100 ms readbacks': { bandwidth: 1000, bus: 10, latencyMs: 100, dispatchUs: 5, stepUs: 1.5 },
};

/** The backend counts a kernel's work in transitions and rows, weighted by how many sweeps' traffic it makes. */
const BYTES_PER_WORK = 10;
/** As in src/backends/webgpu/record.ts and batch.ts. */
const [WORK_UNIT, WORK_IN_RECORD, STATES_IN_CALL, WORK_IN_CALL, CALL_WORDS, LANES] = [256, 20, 5, 6, 64, 64];
const UNIFORM = 64;
/** The steps of the deepest tile, each way. Any tile with more states than lanes is taken to have them. */
const TILE_STEPS = 64;

const realNow = performance.now.bind(performance);
const clock = { offset: 0, stoppedAt: undefined };
const now = () => (clock.stoppedAt ?? realNow()) + clock.offset;

function stopClock() {
  clock.stoppedAt = realNow();
  return () => {
    clock.offset -= realNow() - clock.stoppedAt;
    clock.stoppedAt = undefined;
  };
}

/** Wraps a call of the real device so that it takes no time. */
function untimed(call, ...args) {
  const restart = stopClock();
  try {
    return call(...args);
  } finally {
    restart();
  }
}

/** The submits in flight, and the made-up device's account of them. */
class Timeline {
  flights = [];
  /** The real device gets its commands only while the host waits, so that it takes no core from the host. */
  commands = [];
  freeAt = 0;
  depth = 0;
  workSeen = new WeakMap();

  constructor() {
    this.reset();
  }

  reset(speeds = this.speeds) {
    this.speeds = speeds;
    this.depth = 0;
    this.counts = {
      dispatches: 0,
      tileSteps: 0,
      bytes: 0,
      bytesUp: 0,
      readbacks: 0,
      drains: 0,
      chain: 0,
      addedMs: 0,
    };
  }

  pass(ms) {
    clock.offset += ms;
    this.counts.addedMs += ms;
  }

  /** Resolves when the made-up device would have answered. */
  fly(submit, staging, map) {
    return new Promise((resolve, reject) => {
      const flight = { ...submit, staging, resolve, reject, sentAt: now(), depth: this.depth + 1 };
      this.commands.push(() => (flight.mapped = map()));
      if (this.flights.push(flight) === 1) setImmediate(() => this.land());
    });
  }

  async land() {
    const [flight] = this.flights;
    const restart = stopClock();
    for (const command of this.commands.splice(0)) command();
    const outcomes = await Promise.allSettled(this.flights.map(({ mapped }) => mapped));
    restart();
    const { status, reason } = outcomes[0];
    // A session that has ended destroys its buffers, and hears nothing more.
    if (status === 'fulfilled' && flight.staging.mapState === 'mapped') this.charge(flight);
    this.flights.shift();
    if (this.flights.length > 0) setImmediate(() => this.land());
    else this.counts.drains++;
    if (status === 'fulfilled') flight.resolve();
    else flight.reject(reason);
  }

  charge({ dispatches, source, staging, sentAt, depth }) {
    const { speeds, counts } = this;
    let busyMs = staging.size / speeds.bus / 1e6;
    if (dispatches.length > 0) {
      const total = new Uint32Array(staging.getMappedRange(0, staging.size))[WORK_IN_RECORD];
      const done = (total - (this.workSeen.get(source) ?? 0)) >>> 0;
      this.workSeen.set(source, total);
      const queued = dispatches.reduce((sum, { work }) => sum + work, 0);
      if (done > queued) throw new Error("The simulator no longer knows the backend's record.");
      for (const { work, steps } of dispatches) {
        const bytes = work * WORK_UNIT * BYTES_PER_WORK;
        // The record says how much of the work had its turn, but not which.
        const share = done / (queued || 1);
        busyMs +=
          speeds.dispatchUs / 1e3 +
          share * Math.max(bytes / speeds.bandwidth / 1e6, (steps * speeds.stepUs) / 1e3);
        counts.bytes += share * bytes;
        counts.tileSteps += share * steps;
      }
    }
    this.freeAt = Math.max(this.freeAt, sentAt) + busyMs;
    this.pass(Math.max(0, this.freeAt + speeds.latencyMs - now()));
    counts.chain = this.depth = Math.max(this.depth, depth);
    counts.readbacks++;
  }
}

/**
 * Makes a simulated device the runtime's own WebGPU. `use` gives it a name and speeds, and starts its counts anew.
 * `drains` are the waits that left it with nothing to do, and `chain` the most waits of which each came back before
 * the next was sent.
 */
export async function simulateGpu() {
  const device = await requestDevice();
  const timeline = new Timeline();
  const stepsOf = new WeakMap();
  let submit;
  const { queue } = device;
  Object.defineProperty(device, 'queue', { value: queue });
  intercept(queue, 'submit', (send, buffers) => timeline.commands.push(() => send(buffers)));
  intercept(queue, 'writeBuffer', (write, buffer, offset, data) => {
    timeline.commands.push(() => write(buffer, offset, data));
    timeline.counts.bytesUp += data.byteLength;
    timeline.pass(data.byteLength / timeline.speeds.bus / 1e6);
    if (!(buffer.usage & UNIFORM)) return;
    const calls = new Uint32Array(data);
    submit.dispatches.forEach((dispatch, n) => {
      dispatch.work = calls[n * CALL_WORDS + WORK_IN_CALL];
      const states = calls[n * CALL_WORDS + STATES_IN_CALL];
      dispatch.steps *= states > dispatch.groups * LANES ? TILE_STEPS : 1;
    });
  });
  intercept(device, 'pushErrorScope', () => {});
  intercept(device, 'popErrorScope', async () => null);
  intercept(device, 'createShaderModule', (create, descriptor) => {
    const module = create(descriptor);
    stepsOf.set(module, descriptor.code.match(/^ +walk\(/gm)?.length ?? 0);
    return module;
  });
  intercept(device, 'createComputePipelineAsync', async (_, descriptor) => {
    const pipeline = untimed(() => device.createComputePipeline(descriptor));
    stepsOf.set(pipeline, stepsOf.get(descriptor.compute.module));
    return pipeline;
  });
  intercept(device, 'createBuffer', (create, descriptor) => {
    const buffer = untimed(create, descriptor);
    let range;
    intercept(buffer, 'mapAsync', (map, ...args) => timeline.fly(submit, buffer, () => map(...args)));
    intercept(buffer, 'getMappedRange', (get, ...args) => (range ??= get(...args)));
    intercept(buffer, 'unmap', (unmap) => ((range = undefined), unmap()));
    return intercept(buffer, 'destroy', (destroy) => {
      if (timeline.flights.length > 0) timeline.commands.push(destroy);
      else untimed(destroy);
    });
  });
  intercept(device, 'createCommandEncoder', (create) => {
    const encoder = create();
    submit = { dispatches: [] };
    intercept(encoder, 'copyBufferToBuffer', (copy, ...args) => ((submit.source = args[0]), copy(...args)));
    return intercept(encoder, 'beginComputePass', (begin) => {
      const pass = intercept(begin(), 'setPipeline', (set, pipeline) => {
        submit.dispatches.push({ steps: stepsOf.get(pipeline) });
        set(pipeline);
      });
      return intercept(pass, 'dispatchWorkgroups', (dispatch, groups) => {
        submit.dispatches.at(-1).groups = groups;
        timeline.counts.dispatches++;
        dispatch(groups);
      });
    });
  });

  const info = { vendor: '' };
  Object.defineProperty(device, 'adapterInfo', { value: info });
  const adapter = { info, limits: device.limits, features: new Set(), requestDevice: async () => device };
  Object.defineProperty(globalThis, 'navigator', { value: { gpu: { requestAdapter: async () => adapter } } });
  performance.now = now;
  return {
    use(name, speeds) {
      info.vendor = name;
      timeline.reset(speeds);
      return timeline.counts;
    },
    /** Lets the submits of the last solve come back. */
    async settle() {
      while (timeline.flights.length > 0) await new Promise(setImmediate);
    },
    destroy: () => device.destroy(),
  };
}
