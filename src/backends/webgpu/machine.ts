import { VECTOR_COUNT, type Vector } from '../backend.js';
import { BATCH_DISPATCHES, CALL_STRIDE, type Args, type Groups } from './batch.js';
import { Buffers, type Bindings } from './buffers.js';
import { entryOf } from './cache.js';
import type { Gpu, Program } from './gpu.js';
import { KERNELS, kernelText, type Kernel, type KernelName, type Switches } from './kernels.js';
import { LANES, requireRoom, type Profile } from './profile.js';
import { DOWNLOAD_BYTES, Queue, type VectorShape } from './queue.js';
import { RECORD_BYTES } from './record.js';
import type { Part } from './source.js';

/** So few partial sums that one workgroup adds them quickly. */
const MOST_SPANS = 4096;
/** A stored successor has 30 bits. */
const MOST_VECTOR_BYTES = 4 * 2 ** 30;
/** The search's vectors, the policy, and two planes each of w, the next w and ξ. */
const MOST_PLANES = VECTOR_COUNT + 1 + 6;

const ONE_GROUP: Groups = { first: 0, end: 1, states: 0, workBefore: () => 0 };

/** A kernel with all that it needs but the rows. */
export interface Launch {
  kernel: KernelName | Kernel;
  switches?: Switches;
  bindings?: Bindings;
  args?: Args;
}

/** Kernels read vectors four numbers at a time. */
const planeBytes = (stateCount: number) => 16 * Math.ceil(Math.max(1, stateCount) / 4);

/** The most that a session allocates besides its rows. It refuses a number of states that cannot be bound. */
export function workspaceBytes(stateCount: number, profile: Profile): number {
  const plane = planeBytes(stateCount);
  const what = `One vector over ${stateCount.toLocaleString('en-US')} states`;
  requireRoom(what, plane, Math.min(profile.bindingBytes, MOST_VECTOR_BYTES));
  const fixed = BATCH_DISPATCHES * CALL_STRIDE + 2 * RECORD_BYTES + 4 * MOST_SPANS + planeBytes(0);
  return MOST_PLANES * plane + Math.min(plane, DOWNLOAD_BYTES) + fixed;
}

/** One session's view of the device: vectors over its states, and kernels to queue on them. */
export class Machine {
  readonly buffers: Buffers;
  readonly queue: Queue;
  readonly shape: VectorShape;
  /** Stands in for a binding that a kernel's variant does not read. */
  readonly nothing: GPUBuffer;
  readonly policy: GPUBuffer;
  private readonly spans: Groups;
  private readonly vectors: GPUBuffer[] = [];
  private readonly programs = new Map<Kernel, Map<string, Map<string, Program>>>();

  constructor(
    private readonly gpu: Gpu,
    readonly profile: Profile,
    stateCount: number,
  ) {
    const span = Math.max(profile.span, 4 * LANES * Math.ceil(stateCount / (4 * LANES * MOST_SPANS)));
    const spanCount = Math.max(1, Math.ceil(stateCount / span));
    this.shape = { stateCount, span, spanCount };
    const workBefore = (group: number) => Math.min(group * span, stateCount);
    this.spans = { first: 0, end: spanCount, states: stateCount, workBefore };
    this.buffers = new Buffers(gpu);
    this.queue = new Queue(gpu, this.buffers, profile, this.shape);
    this.nothing = this.buffers.create(planeBytes(0));
    this.policy = this.plane();
  }

  /** A new buffer of one zero word a state. */
  plane(): GPUBuffer {
    return this.buffers.create(planeBytes(this.shape.stateCount));
  }

  /** A vector of the search, allocated at its first use. */
  vector(index: Vector): GPUBuffer {
    return (this.vectors[index] ??= this.plane());
  }

  once(launch: Launch): void {
    this.launch(launch, ONE_GROUP);
  }

  overStates(launch: Launch): void {
    this.launch(launch, this.spans);
  }

  overRows(launch: Launch, parts: readonly Part[]): void {
    for (const part of parts) {
      this.launch({ ...launch, bindings: { ...launch.bindings, ...part.bindings } }, part.groups, part.text);
    }
  }

  /** Queues the upload of one word a state. */
  write(plane: GPUBuffer, words: Uint32Array<ArrayBuffer>): void {
    this.queue.write(plane, words);
    this.overStates({ kernel: 'checksum', bindings: { words: plane } });
  }

  async download(...planes: GPUBuffer[]): Promise<Uint32Array[]> {
    const copies = planes.map((plane) => {
      const words = new Uint32Array(this.shape.stateCount);
      this.queue.fetch(plane, words);
      return words;
    });
    for (const words of planes) this.overStates({ kernel: 'checksum', bindings: { words } });
    await this.queue.read();
    return copies;
  }

  private launch(
    { kernel, switches = {}, bindings = {}, args = {} }: Launch,
    groups: Groups,
    rowSource = '',
  ): void {
    const known = typeof kernel === 'string' ? KERNELS[kernel] : kernel;
    const variants = entryOf(
      entryOf(this.programs, known, () => new Map()),
      rowSource,
      () => new Map(),
    );
    const program = entryOf(variants, Object.values(switches).join(), () =>
      this.gpu.program(kernelText(known, switches, rowSource, this.profile.subgroups)),
    );
    this.queue.push({ program, bindings, args, groups, cost: known.cost });
  }
}
