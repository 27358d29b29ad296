import { VECTOR_COUNT, type Vector } from '../backend.js';
import { BATCH_DISPATCHES, groupsOf, type Groups, type Job } from './batch.js';
import { Buffers, CALL_STRIDE } from './buffers.js';
import { entryOf } from './cache.js';
import { Fusion } from './fusion.js';
import type { Gpu, Program } from './gpu.js';
import { KERNELS, kernelText, type Kernel, type Launch } from './kernels.js';
import { LANES, requireRoom, type Profile } from './profile.js';
import { FLIGHT_BYTES, PARTIAL_WORDS, Queue, type VectorShape, type Work } from './queue.js';
import { RECORD_BYTES, type Reading } from './record.js';
import type { Part } from './source.js';

export type { Launch };

/** So few partial sums that one workgroup adds them quickly. */
const MOST_SPANS = 4096;
/** A stored successor has 30 bits. */
const MOST_VECTOR_BYTES = 4 * 2 ** 30;
/** The search's vectors, the policy, and two planes each of w, the next w and ξ. */
const MOST_PLANES = VECTOR_COUNT + 1 + 6;
/** w, ξ and the policy may be on their way back at once. */
const MOST_FETCHED_PLANES = 5;

const ONE_GROUP: Groups = { first: 0, end: 1, states: 0, workBefore: () => 0 };

/** Kernels read vectors four numbers at a time. */
export const planeBytes = (stateCount: number) => 16 * Math.ceil(Math.max(1, stateCount) / 4);

/** The most that a session allocates besides its rows. It refuses a number of states that cannot be bound. */
export function workspaceBytes(stateCount: number, profile: Profile): number {
  const plane = planeBytes(stateCount);
  const what = `One vector over ${stateCount.toLocaleString('en-US')} states`;
  requireRoom(what, plane, Math.min(profile.bindingBytes, MOST_VECTOR_BYTES));
  const fixed = BATCH_DISPATCHES * CALL_STRIDE + RECORD_BYTES + 4 * PARTIAL_WORDS * MOST_SPANS;
  return MOST_PLANES * plane + Math.min(MOST_FETCHED_PLANES * plane, FLIGHT_BYTES) + fixed;
}

/** One session's view of the device: vectors over its states, and kernels to queue on them. */
export class Machine {
  readonly buffers: Buffers;
  readonly queue: Queue;
  readonly shape: VectorShape;
  /** The length of a vector: the states, and any ghosts after them. */
  readonly entryCount: number;
  readonly fusion: Fusion;
  /** Stands in for a binding that a kernel's variant does not read. */
  readonly nothing: GPUBuffer;
  private ownPolicy?: GPUBuffer;
  private readonly vectors: GPUBuffer[] = [];
  private readonly programs = new Map<Kernel, Map<string, Map<string, Program>>>();
  /** Where work goes while it is being recorded. */
  private recording?: Work[];

  constructor(
    private readonly gpu: Gpu,
    readonly profile: Profile,
    stateCount: number,
    { ghostCount = 0, buffers = new Buffers(gpu) } = {},
  ) {
    const span = Math.max(profile.span, 4 * LANES * Math.ceil(stateCount / (4 * LANES * MOST_SPANS)));
    this.shape = { stateCount, span, spanCount: Math.max(1, Math.ceil(stateCount / span)) };
    this.entryCount = stateCount + ghostCount;
    this.buffers = buffers;
    this.queue = new Queue(gpu, buffers, profile, this.shape);
    this.fusion = new Fusion(this);
    this.nothing = buffers.create(planeBytes(0));
  }

  /** A machine with the same buffers and a queue of its own, for work that this one's queue is waiting for. */
  aside(): Machine {
    return new Machine(this.gpu, this.profile, this.shape.stateCount, { buffers: this.buffers });
  }

  /** A new buffer of one zero word a state. */
  plane(): GPUBuffer {
    return this.buffers.create(planeBytes(this.entryCount));
  }

  get policy(): GPUBuffer {
    return (this.ownPolicy ??= this.plane());
  }

  /** A vector of the search, allocated at its first use. */
  vector(index: Vector): GPUBuffer {
    return (this.vectors[index] ??= this.plane());
  }

  once(launch: Launch): void {
    this.launch(launch, ONE_GROUP);
  }

  overStates(launch: Launch): void {
    this.overEntries(this.shape.stateCount, launch);
  }

  /** For a kernel that takes its span within `count` entries. */
  overEntries(count: number, launch: Launch): void {
    const { span } = this.shape;
    const workBefore = (group: number) => Math.min(group * span, count);
    this.launch(launch, { first: 0, end: Math.max(1, Math.ceil(count / span)), states: count, workBefore });
  }

  /** For a kernel that has a lane for each of `count` items, and this much work in each. */
  overLanes(count: number, work: number, launch: Launch): void {
    this.launch(launch, groupsOf(0, count, work));
  }

  overRows(launch: Launch, parts: readonly Part[]): void {
    for (const part of parts) {
      this.launch({ ...launch, bindings: { ...launch.bindings, ...part.bindings } }, part.groups, part.text);
    }
  }

  /** The work that `launches` would queue. */
  record(launches: () => void): Work[] {
    this.fusion.flush();
    const work: Work[] = (this.recording = []);
    try {
      launches();
      this.fusion.flush();
    } finally {
      this.recording = undefined;
    }
    return work;
  }

  /** Queues `launches`, which are called only when the queue has come to them and has waited for `prepare`. */
  later(prepare: () => Promise<void>, launches: () => void): void {
    this.enqueue(() => prepare().then(() => this.record(launches) as Job[]));
  }

  /** Queues a checked upload to the words from `first` on. */
  write(buffer: GPUBuffer, words: Uint32Array, first = 0): void {
    this.fusion.flush();
    this.queue.write(buffer, 4 * first, words);
    this.queue.expect(words);
    this.checksum(buffer, first, words.length);
  }

  /** The states' words of each plane. */
  download(...planes: GPUBuffer[]): Promise<Uint32Array[]> {
    return this.fetch(planes, this.shape.stateCount);
  }

  /** The first words of each buffer, checked, with one wait. */
  async fetch(buffers: GPUBuffer[], count: number): Promise<Uint32Array[]> {
    this.fusion.flush();
    const copies = buffers.map(() => new Uint32Array(count));
    buffers.forEach((buffer, index) => this.queue.fetch(buffer, copies[index]));
    copies.forEach((words) => this.queue.expect(words));
    for (const buffer of buffers) this.checksum(buffer, 0, count);
    await this.read();
    return copies;
  }

  /** Does all that is queued, and returns the checked record. */
  read(): Promise<Reading> {
    this.fusion.flush();
    return this.queue.read();
  }

  private checksum(words: GPUBuffer, first: number, count: number): void {
    this.overEntries(count, { kernel: 'checksum', bindings: { words }, args: { first, count } });
  }

  private launch(
    { kernel, switches = {}, bindings = {}, args = {} }: Launch,
    groups: Groups,
    rows = '',
  ): void {
    const known = typeof kernel === 'string' ? KERNELS[kernel] : kernel;
    const sources = entryOf(this.programs, known, () => new Map());
    const variants = entryOf(sources, rows, () => new Map());
    const program = entryOf(variants, Object.values(switches).join(), () =>
      this.gpu.program(kernelText(known, switches, rows, this.profile.subgroups)),
    );
    this.enqueue({ program, bindings, args, groups, cost: known.cost });
  }

  private enqueue(work: Work): void {
    this.fusion.flush();
    if (this.recording) this.recording.push(work);
    else this.queue.push(work);
  }
}
