// Times one sweep of the WebGPU backend beside a plain CSR shader and a buffer copy, all on one adapter.
// It reads the TypeScript sources, so load it through Vite.
import { gpuFor } from '../src/backends/webgpu/adapters.js';
import { MAP_READ, USAGE } from '../src/backends/webgpu/gpu.js';
import { openWebGpu } from '../src/backends/webgpu/index.js';
import { lanesOf, streamsOf } from '../src/backends/webgpu/stored/layout.js';
import { LANES, profileOf } from '../src/backends/webgpu/profile.js';
import { planStored } from '../src/backends/webgpu/stored/source.js';
import '../src/node/index.js';
import { scaleModel } from '../src/solver/core/problem.js';
import plainCsr from './plain-csr.wgsl?raw';

/** A sample is at least this long, so that the wait for the device hardly counts. */
const SAMPLE_MS = 100;
const SAMPLES = 5;
/** Larger than a GPU's caches, and within the default limits. */
export const COPY_BYTES = 2 ** 27;
const CHECKED_SWEEPS = 3;
/** Relative to the largest value: many f32 roundings, and far less than one wrong transition. */
const AGREEMENT = 1e-4;

/** The best time of one repetition of each contender. They take turns, so that other load hits them alike. */
export async function race(contenders) {
  const time = async (repeat, count) => {
    const started = performance.now();
    await repeat(count);
    return performance.now() - started;
  };
  const counts = [];
  for (const repeat of contenders) {
    let count = 1;
    while ((await time(repeat, count)) < SAMPLE_MS) count *= 2;
    counts.push(count);
  }
  const best = contenders.map(() => Infinity);
  for (let sample = 0; sample < SAMPLES; sample++) {
    for (const [index, repeat] of contenders.entries()) {
      best[index] = Math.min(best[index], (await time(repeat, counts[index])) / counts[index]);
    }
  }
  return best;
}

function submit(device, encode) {
  const encoder = device.createCommandEncoder();
  encode(encoder);
  device.queue.submit([encoder.finish()]);
  return device.queue.onSubmittedWorkDone();
}

function plainArrays({ stateCount, stateOffsets, rowOffsets, targets, probabilities, rowFactors, rewards }) {
  const discounted = new Float32Array(targets.length);
  rowFactors.forEach((factor, row) => {
    for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) discounted[t] = probabilities[t] * factor;
  });
  const finite = Float32Array.from(rewards, (reward) => Math.max(reward, -1e30));
  const zeros = new Float32Array(stateCount);
  return [stateOffsets, rowOffsets, targets, discounted, finite, zeros, zeros, zeros];
}

/** The plain shader on a system: `sweep(count)` goes on from its last vector, and `values()` reads that. */
function plainSweeper(device, system, create) {
  const buffers = plainArrays(system).map((array) => {
    const buffer = create(array.byteLength);
    device.queue.writeBuffer(buffer, 0, array);
    return buffer;
  });
  const module = device.createShaderModule({ code: plainCsr });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const [even, odd] = buffers.slice(5, 7);
  const groups = [buffers, buffers.with(5, odd).with(6, even)].map((bound) =>
    device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: bound.map((buffer, binding) => ({ binding, resource: { buffer } })),
    }),
  );
  const workgroups = Math.ceil(system.stateCount / LANES);
  const height = Math.ceil(workgroups / device.limits.maxComputeWorkgroupsPerDimension);
  let done = 0;
  return {
    sweep: (count) =>
      submit(device, (encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        for (let n = 0; n < count; n++) {
          pass.setBindGroup(0, groups[done++ % 2]);
          pass.dispatchWorkgroups(Math.ceil(workgroups / height), height);
        }
        pass.end();
      }),
    async values() {
      const staging = create(even.size, USAGE.mapRead | USAGE.copyTarget);
      await submit(device, (encoder) =>
        encoder.copyBufferToBuffer(done % 2 ? odd : even, 0, staging, 0, even.size),
      );
      await staging.mapAsync(MAP_READ);
      return new Float32Array(staging.getMappedRange());
    },
  };
}

async function ourSweeper({ proof, search }, reach) {
  await proof.certify({ typical: 1 });
  search.restart(1);
  let done = 0;
  return {
    sweep(count) {
      for (let n = 0; n < count; n++, done++) search.sweep(done % 2, 1 - (done % 2));
      return search.read();
    },
    values() {
      proof.fold('values', done % 2, 0, reach);
      return proof.readValues();
    },
  };
}

/** A timing of two kernels means nothing unless they compute the same. */
async function requireAgreement(sweepers, reach) {
  for (const { sweep } of sweepers) await sweep(CHECKED_SWEEPS);
  const [ours, plain] = await Promise.all(sweepers.map(({ values }) => values()));
  const state = ours.findIndex((value, i) => !(Math.abs(value - plain[i]) <= AGREEMENT * reach));
  if (state >= 0)
    throw new Error(`The kernels disagree at state ${state}: ${ours[state]} and ${plain[state]}.`);
}

/**
 * The bytes that a sweep must move: each term, each row's line and search reward, padding included, and for each
 * state its number, its old and new value and its action. Reading successors' values again is left to the cache.
 */
async function sweepBytes(system, device) {
  const slices = (await planStored(system, profileOf(device))).flatMap((block) => block.slices);
  const bytes = (slice) => 8 * slice.turns * lanesOf(slice) + (12 * slice.steps + 8) * streamsOf(slice);
  return slices.reduce((sum, slice) => sum + bytes(slice), 12 * system.stateCount);
}

/**
 * Measures the kernels on a stored model whose arrays each fit one binding. A copy counts its bytes read and
 * written. On a software adapter the figures show relative cost, not a GPU's speed.
 */
export async function measureKernels(model) {
  const { system, transitionCount } = scaleModel(model);
  const { device } = await gpuFor();
  const backend = await openWebGpu({ device });
  const session = await backend.load(system);
  const made = [];
  const create = (size, usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget) =>
    (made[made.length] = device.createBuffer({ size, usage }));
  try {
    const reach = CHECKED_SWEEPS * system.rewardScale;
    const sweepers = [await ourSweeper(session, reach), plainSweeper(device, system, create)];
    await requireAgreement(sweepers, reach);
    const [from, to] = [create(COPY_BYTES), create(COPY_BYTES)];
    const copy = (count) =>
      submit(device, (encoder) => {
        for (let n = 0; n < count; n++) encoder.copyBufferToBuffer(from, 0, to, 0, COPY_BYTES);
      });
    const [oursMs, plainMs, copyMs] = await race([...sweepers.map(({ sweep }) => sweep), copy]);
    const bytes = await sweepBytes(system, device);
    return {
      adapter: backend.adapter,
      software: backend.software,
      nsPerTransition: (1e6 * oursMs) / transitionCount,
      plainNsPerTransition: (1e6 * plainMs) / transitionCount,
      bytesPerTransition: bytes / transitionCount,
      gigabytesPerSecond: bytes / oursMs / 1e6,
      copyGigabytesPerSecond: (2 * COPY_BYTES) / copyMs / 1e6,
    };
  } finally {
    session.dispose();
    backend.close();
    for (const buffer of made) buffer.destroy();
  }
}
