import { BackendError } from '../../errors.js';
import { platform } from '../../platform.js';
import { summarize } from './adapters.js';

/** The lanes of every workgroup: a whole number of warps and wavefronts, and within the compatibility limit. */
export const LANES = 64;

/** Kernels count a buffer's bytes in 32 bits, with a sign on some drivers. */
export const MOST_BLOCK_BYTES = 2 ** 31;

/** `Term.order` in shaders/rows/rows.wgsl. */
export const [EARLIER, LATER] = [1, 2];

/** What a device allows, and how to use it well. *Work* counts the transitions and rows of an f32 sweep. */
export interface Profile {
  /** The largest buffer that can be bound whole. */
  bindingBytes: number;
  /** The most that one session may allocate. WebGPU does not tell a GPU's memory, so there it is Infinity. */
  memoryBytes: number;
  /** The most workgroups of one dispatch. */
  dispatchGroups: number;
  subgroups: boolean;
  /** How many lanes keep the device busy. With fewer states than this, lanes share states. */
  busyLanes: number;
  /** The work that could be done in the time that one dispatch, or one readback, costs. */
  dispatchWork: number;
  readWork: number;
  /** The least number of states for one workgroup of a vector kernel. */
  span: number;
  /** How long one submit should take: far below the 2 s after which Windows resets a busy GPU. */
  submitMs: number;
  /** The work of a submit while the device's speed is unknown. */
  firstWork: number;
}

/**
 * At about 10¹⁰ transitions a second, a dispatch takes 5 µs and a readback 1 ms. These are estimates. A first submit is
 * in time on a GPU that is 50 times slower.
 */
const HARDWARE = {
  busyLanes: 2 ** 16,
  dispatchWork: 2 ** 16,
  readWork: 2 ** 23,
  span: 1024,
  firstWork: 2 ** 24,
};
/** A few cores are always busy, and barriers are slow on them. */
const SOFTWARE = { busyLanes: 1, dispatchWork: 2 ** 12, readWork: 2 ** 14, span: 8192, firstWork: 2 ** 20 };

export function profileOf(device: GPUDevice): Profile {
  const { software, subgroups, maxBindingBytes, maxBufferBytes } = summarize(device);
  return {
    bindingBytes: Math.min(maxBindingBytes, maxBufferBytes),
    memoryBytes: software ? platform.freeMemory() : Infinity,
    dispatchGroups: device.limits.maxComputeWorkgroupsPerDimension,
    subgroups,
    submitMs: 75,
    ...(software ? SOFTWARE : HARDWARE),
  };
}

/** The most steps of a tile. Deeper ones would save few sweeps, and leave fewer workgroups to run side by side. */
const MOST_DEPTH = 64;
/** One lane's work in a whole tile. It is within llvmpipe's 65,535 loop turns even if 16 lanes take them in turn. */
const TILE_LANE_WORK = 3072;

/** How many steps a tile may have, if a lane has this much work in each. */
export function tileDepth(laneWork: number): number {
  return Math.max(1, Math.min(MOST_DEPTH, Math.floor(TILE_LANE_WORK / laneWork)));
}

function describeBytes(bytes: number): string {
  const exact = `${Math.round(bytes).toLocaleString('en-US')} bytes`;
  return bytes < 2 ** 20 ? exact : `${Math.round(bytes / 2 ** 20).toLocaleString('en-US')} MiB (${exact})`;
}

/** Refuses what does not fit. `what` is the subject of the sentence. */
export function requireRoom(what: string, needed: number, allowed: number): void {
  if (needed <= allowed) return;
  throw new BackendError(
    'too-large',
    `${what} needs ${describeBytes(needed)} on the GPU, but at most ${describeBytes(allowed)} are allowed.`,
  );
}
