import { setTimeout as sleep } from 'node:timers/promises';
import { gpus } from '../../src/node/dawn.js';

/** A new device with the default limits and no optional feature. The caller destroys it. */
export async function requestPlainDevice() {
  for await (const gpu of gpus()) {
    const adapter = await gpu.requestAdapter({ featureLevel: 'compatibility' });
    if (adapter) return adapter.requestDevice();
  }
  throw new Error('No WebGPU adapter. Run the tests through scripts/with-adapter.js.');
}

/** Shadows methods of one object. Each replacement gets the original, bound, before its arguments. */
function intercept(object, replacements) {
  for (const [name, replacement] of Object.entries(replacements)) {
    const original = object[name].bind(object);
    Object.defineProperty(object, name, { value: (...args) => replacement(original, ...args) });
  }
  return object;
}

/**
 * A plain device that counts what crosses it, and fails on request. The caller destroys `device`.
 *
 * `seen` holds the counts. Each of `faults` is asked, with its number from 1, before every event of its kind,
 * and injects the fault by returning true:
 *
 *     loseDevice(submit)   skipSubmit(submit)   skipDispatch(dispatch)   shortenDispatch(dispatch)
 *     skipWrite(write, bytes)   skipCopy(copy, bytes)   failAllocation(allocation, bytes)
 *
 * `faults.latencyMs` delays every readback.
 */
export async function watchedDevice(faults = {}) {
  const device = await requestPlainDevice();
  const seen = {
    submits: 0,
    dispatches: 0,
    writes: 0,
    copies: 0,
    allocations: 0,
    pipelines: 0,
    bytesUp: 0,
    /** The size of each readback. */
    readbacks: [],
    /** How often the last readback under way came back, leaving the device with nothing to do. */
    drains: 0,
    liveBuffers: new Set(),
    liveBytes: 0,
    peakBytes: 0,
    /** Reads of `device.lost`, and event listeners added. */
    listeners: 0,
    openScopes: 0,
  };
  watchQueue(device, seen, faults);
  watchEncoders(device, seen, faults);
  watchBuffers(device, seen, faults);
  const { lost } = device;
  Object.defineProperty(device, 'lost', { get: () => (seen.listeners++, lost) });
  intercept(device, {
    addEventListener: (add, ...args) => (seen.listeners++, add(...args)),
    createComputePipelineAsync: (create, descriptor) => (seen.pipelines++, create(descriptor)),
  });
  return { device, seen, faults };
}

function watchQueue(device, seen, faults) {
  const queue = intercept(device.queue, {
    submit(submit, commands) {
      seen.submits++;
      if (faults.loseDevice?.(seen.submits)) device.destroy();
      if (!faults.skipSubmit?.(seen.submits)) submit(commands);
    },
    writeBuffer(write, buffer, offset, data) {
      seen.writes++;
      seen.bytesUp += data.byteLength;
      if (!faults.skipWrite?.(seen.writes, data.byteLength)) write(buffer, offset, data);
    },
  });
  // Dawn wraps the queue anew at every access.
  Object.defineProperty(device, 'queue', { value: queue });
}

function watchEncoders(device, seen, faults) {
  const onPass = {
    dispatchWorkgroups(dispatch, count) {
      seen.dispatches++;
      if (faults.skipDispatch?.(seen.dispatches)) return;
      dispatch(faults.shortenDispatch?.(seen.dispatches) ? Math.ceil(count / 2) : count);
    },
  };
  const onEncoder = {
    beginComputePass: (begin) => intercept(begin(), onPass),
    copyBufferToBuffer(copy, ...args) {
      seen.copies++;
      if (!faults.skipCopy?.(seen.copies, args.at(-1))) copy(...args);
    },
  };
  intercept(device, { createCommandEncoder: (create) => intercept(create(), onEncoder) });
}

function watchBuffers(device, seen, faults) {
  const scopes = [];
  let mapping = 0;
  const onBuffer = (buffer, size) => ({
    async mapAsync(map, mode, offset = 0, bytes = size) {
      seen.readbacks.push(bytes);
      mapping++;
      try {
        await map(mode, offset, bytes);
        if (faults.latencyMs) await sleep(faults.latencyMs);
      } finally {
        if (--mapping === 0) seen.drains++;
      }
    },
    destroy(destroy) {
      if (seen.liveBuffers.delete(buffer)) seen.liveBytes -= size;
      destroy();
    },
  });
  intercept(device, {
    pushErrorScope(push, filter) {
      seen.openScopes = scopes.push({ filter });
      push(filter);
    },
    popErrorScope(pop) {
      const { injected } = scopes.pop();
      seen.openScopes = scopes.length;
      return pop().then((error) => injected ?? error);
    },
    createBuffer(create, descriptor) {
      seen.allocations++;
      const buffer = create(descriptor);
      // As with a real failure, the scope gets the error and the caller gets a buffer that nothing accepts.
      if (faults.failAllocation?.(seen.allocations, descriptor.size)) {
        scopes.findLast(({ filter }) => filter === 'out-of-memory').injected = { message: 'injected' };
        buffer.destroy();
      }
      seen.liveBuffers.add(buffer);
      seen.liveBytes += descriptor.size;
      seen.peakBytes = Math.max(seen.peakBytes, seen.liveBytes);
      return intercept(buffer, onBuffer(buffer, descriptor.size));
    },
  });
}
