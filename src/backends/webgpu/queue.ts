import { ALWAYS, BATCH_DISPATCHES, batches, encodeCalls } from './batch.js';
import type { Batch, Job, Turn } from './batch.js';
import { CALL_STRIDE, type Buffers } from './buffers.js';
import { Flights, type Load } from './flights.js';
import { USAGE, type Gpu } from './gpu.js';
import { Pace } from './pace.js';
import type { Profile } from './profile.js';
import { readingOf, RECORD_BYTES, Tally, type Reading } from './record.js';

/** Vectors are read back in pieces of at most this many bytes. */
export const DOWNLOAD_BYTES = 2 ** 24;
/** Transfers wait while this much is under way, so that the driver's staging copies do not pile up. */
export const FLIGHT_BYTES = 2 ** 27;
/** The words that one workgroup of vectors.wgsl leaves in `Control.partials`. */
export const PARTIAL_WORDS = 6;
export const GATE_BYTES = 16;

/** What every `Call` of a session has in common. */
export interface VectorShape {
  readonly stateCount: number;
  readonly span: number;
  readonly spanCount: number;
}

/** A job, or jobs that can be made only after some waiting. */
export type Work = Job | (() => Promise<Job[]>);

/** Jobs, and then perhaps something that must come between them and the next. */
interface Stretch {
  readonly turns: Turn[];
  interlude?: () => void | Promise<unknown>;
}

/**
 * Holds one session's work until a reading needs it, and checks that it was done. Submits are sized by time, and enough
 * of them are kept in flight to hide the device's latency.
 */
export class Queue {
  readonly pace: Pace;
  readonly control: GPUBuffer;
  /** Called before each submit. It may throw, to give up. */
  checkLimits?: () => void;
  private readonly tally = new Tally();
  private readonly flights: Flights;
  private readonly shared: Record<'call' | 'control' | 'gate', GPUBuffer>;
  private readonly bindGroups = new WeakMap<Job, GPUBindGroup>();
  private readonly spareRecords: GPUBuffer[] = [];
  private waiting: Stretch[] = [{ turns: [] }];
  /** Settles when all that was read so far has been submitted. */
  private sending: Promise<unknown> = Promise.resolve();
  private bytesWritten = 0;

  constructor(
    private readonly gpu: Gpu,
    private readonly buffers: Buffers,
    private readonly profile: Profile,
    private readonly shape: VectorShape,
  ) {
    this.pace = new Pace(profile);
    this.flights = new Flights(gpu, buffers);
    this.control = buffers.create(RECORD_BYTES + 4 * PARTIAL_WORDS * shape.spanCount);
    this.shared = {
      call: buffers.create(BATCH_DISPATCHES * CALL_STRIDE, USAGE.uniform | USAGE.copyTarget),
      control: this.control,
      gate: buffers.create(GATE_BYTES, USAGE.uniform | USAGE.storage),
    };
    // An idle round trip shows the latency, which the timing of later submits discounts.
    void this.submit({ dispatches: [], work: 0 }, true);
  }

  /** Queues work. A job may be done only if it is then this stage's turn. */
  push(work: Work, stage = ALWAYS): void {
    if (typeof work !== 'function') this.waiting.at(-1)!.turns.push({ job: work, stage });
    else this.interpose(async () => this.sendJobs((await work()).map((job) => ({ job, stage }))));
  }

  /** Sends all that another queue holds. Only this queue's later readings wait for it, and then `done` is called. */
  async join(other: Queue, done: () => void): Promise<void> {
    const reading = other.read();
    void this.flights.after(() => reading.then(done));
    reading.catch(() => {});
    await other.sending;
  }

  /** Queues an upload, which the caller must check in some way. The array must stay as it is until the next reading. */
  write(buffer: GPUBuffer, offset: number, data: ArrayBufferView): void {
    this.interpose(() => {
      this.bytesWritten += data.byteLength;
      const view = data as ArrayBufferView<ArrayBuffer>;
      this.buffers.watch(() => this.gpu.device.queue.writeBuffer(buffer, offset, view));
    });
  }

  /** Says that a checksum job will find these words. */
  expect(words: Uint32Array): void {
    this.interpose(() => void this.flights.after(() => this.tally.expectWords(words)));
  }

  /** Queues a download. The words are good once a later reading is, if they were expected and checksummed. */
  fetch(buffer: GPUBuffer, words: Uint32Array): void {
    this.interpose(async () => {
      for (let offset = 0; offset < words.byteLength; offset += DOWNLOAD_BYTES) {
        await this.makeRoom();
        const into = words.subarray(offset / 4, (offset + DOWNLOAD_BYTES) / 4);
        const bytes = into.byteLength;
        const staging = this.buffers.create(bytes, USAGE.mapRead | USAGE.copyTarget);
        void this.flights.send(
          (encoder) => encoder.copyBufferToBuffer(buffer, offset, staging, 0, bytes),
          { staging, into, work: 0, bytes },
          () => this.buffers.free(staging),
        );
      }
    });
  }

  /** Sends all that is queued, and returns the checked record that follows it. More may be queued and read meanwhile. */
  read(): Promise<Reading> {
    const stretches = this.waiting;
    this.waiting = [{ turns: [] }];
    const sent = this.sending.then(async () => {
      for (const { turns, interlude } of stretches.slice(0, -1)) {
        if (turns.length > 0) await this.sendJobs(turns);
        await interlude!();
      }
      return this.sendJobs(stretches.at(-1)!.turns, true);
    });
    this.sending = sent;
    return sent.then(
      ({ reading }) => reading,
      // A submit that failed before is the likelier cause.
      (error) => this.flights.after(() => Promise.reject(error)),
    );
  }

  private interpose(interlude: Stretch['interlude']): void {
    this.waiting.at(-1)!.interlude = interlude;
    this.waiting.push({ turns: [] });
  }

  private async makeRoom(): Promise<void> {
    const { pace, profile } = this;
    const isHeavy = ({ work, bytes }: Load) =>
      bytes >= FLIGHT_BYTES || pace.expectedMs(work) > pace.latencyMs + 2 * profile.submitMs;
    await this.flights.waitWhile(isHeavy);
    this.checkLimits?.();
  }

  /** Resolves when the jobs have been submitted, long before `reading` does. */
  private async sendJobs(turns: Turn[], isWhole = false): Promise<{ reading: Promise<Reading> }> {
    const compiling = turns.flatMap(({ job: { program } }) => (program.pipeline ? [] : [program.compiled]));
    if (compiling.length > 0) await this.flights.settle(Promise.all(compiling));
    for (const { job } of turns) this.tally.expectStates(job.groups.states);
    const cut = batches(turns, this.profile, () => this.pace.budget);
    for (;;) {
      await this.makeRoom();
      const { value, done = false } = cut.next();
      const reading = this.submit(value, done && isWhole);
      if (done) return { reading };
    }
  }

  private submit({ dispatches, work }: Batch, isWhole: boolean): Promise<Reading> {
    const { buffers, tally, shared } = this;
    const staging = this.spareRecords.pop() ?? buffers.create(RECORD_BYTES, USAGE.mapRead | USAGE.copyTarget);
    const record = new Uint32Array(RECORD_BYTES / 4);
    const calls = dispatches.length > 0 && encodeCalls(dispatches, this.shape, () => tally.ticket());
    const check = tally.checker(isWhole);
    const isCold = dispatches.some(({ job }) => !job.program.hasRun);
    const encode = (encoder: GPUCommandEncoder) => {
      if (calls) {
        const pass = encoder.beginComputePass();
        dispatches.forEach(({ job, first, end }, index) => {
          job.program.hasRun = true;
          pass.setPipeline(job.program.pipeline!);
          pass.setBindGroup(0, this.bindGroupOf(job), [index * CALL_STRIDE]);
          pass.dispatchWorkgroups(end - first);
        });
        pass.end();
        this.gpu.device.queue.writeBuffer(shared.call, 0, calls);
      }
      encoder.copyBufferToBuffer(shared.control, 0, staging, 0, RECORD_BYTES);
    };
    const bytes = this.bytesWritten;
    this.bytesWritten = 0;
    const sentAt = performance.now();
    return this.flights.send(encode, { staging, into: record, work, bytes }, (arrivedAt) => {
      const done = check(record) + dispatches.length * this.profile.dispatchWork;
      this.pace.record({ sentAt, arrivedAt, queued: work, done, isCold });
      this.spareRecords.push(staging);
      return readingOf(record);
    });
  }

  private bindGroupOf(job: Job): GPUBindGroup {
    if (!this.bindGroups.has(job))
      this.bindGroups.set(job, this.buffers.bind(job.program, { ...job.bindings, ...this.shared }));
    return this.bindGroups.get(job)!;
  }
}
