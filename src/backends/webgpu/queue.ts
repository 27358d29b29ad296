import { BackendError } from '../../errors.js';
import { platform } from '../../platform.js';
import { BATCH_DISPATCHES, batches, CALL_STRIDE, encodeCalls, type Batch, type Job } from './batch.js';
import type { Buffers } from './buffers.js';
import { MAP_READ, USAGE, type Gpu } from './gpu.js';
import { Pace } from './pace.js';
import type { Profile } from './profile.js';
import { RECORD_BYTES, Tally, type Reading } from './record.js';

/** Vectors are read back in pieces of at most this many bytes. */
export const DOWNLOAD_BYTES = 2 ** 24;

/** What every `Call` of a session has in common. */
export interface VectorShape {
  readonly stateCount: number;
  readonly span: number;
  readonly spanCount: number;
}

/** Jobs, and then perhaps a transfer that must wait for them. */
interface Stretch {
  readonly jobs: Job[];
  transfer?: () => Promise<void>;
}

/** Holds one session's work until a reading needs it, sends it in timed submits, and checks that it was done. */
export class Queue {
  private readonly tally = new Tally();
  private readonly pace: Pace;
  private readonly shared: { call: GPUBuffer; control: GPUBuffer };
  private readonly record: GPUBuffer;
  private waiting: Stretch[] = [{ jobs: [] }];
  /** The reading in progress. After a failure nothing on the device can be trusted, so every later one fails too. */
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly gpu: Gpu,
    private readonly buffers: Buffers,
    private readonly profile: Profile,
    private readonly shape: VectorShape,
  ) {
    this.pace = new Pace(profile.submitMs);
    this.shared = {
      call: buffers.create(BATCH_DISPATCHES * CALL_STRIDE, USAGE.uniform | USAGE.copyTarget),
      control: buffers.create(RECORD_BYTES + 4 * shape.spanCount),
    };
    this.record = buffers.create(RECORD_BYTES, USAGE.mapRead | USAGE.copyTarget);
  }

  push(job: Job): void {
    this.waiting.at(-1)!.jobs.push(job);
  }

  /** Queues an upload, which a checksum job must follow. */
  write(buffer: GPUBuffer, words: Uint32Array<ArrayBuffer>): void {
    this.queueTransfer(async () => {
      this.buffers.watch(() => this.gpu.device.queue.writeBuffer(buffer, 0, words));
      this.tally.expectWords(words);
    });
  }

  /** Queues a download, which a checksum job must follow. The words are good once the next reading is. */
  fetch(buffer: GPUBuffer, words: Uint32Array): void {
    this.queueTransfer(async () => {
      const size = Math.min(words.byteLength, DOWNLOAD_BYTES);
      const staging = this.buffers.create(size, USAGE.mapRead | USAGE.copyTarget);
      for (let offset = 0; offset < words.byteLength; offset += size) {
        const piece = words.subarray(offset / 4, (offset + size) / 4);
        this.submit((encoder) => encoder.copyBufferToBuffer(buffer, offset, staging, 0, piece.byteLength));
        await this.map(staging, piece);
      }
      this.buffers.free(staging);
      this.tally.expectWords(words);
    });
  }

  /** Uploads at once and waits, so that the driver's staging copies do not pile up. */
  async upload(buffer: GPUBuffer, words: Uint32Array<ArrayBuffer>): Promise<void> {
    this.buffers.watch(() => this.gpu.device.queue.writeBuffer(buffer, 0, words));
    this.submit(() => {});
    await this.settle(this.gpu.device.queue.onSubmittedWorkDone());
  }

  /** Does all that is queued, and returns the checked record. */
  read(): Promise<Reading> {
    const stretches = this.waiting;
    this.waiting = [{ jobs: [] }];
    const reading = this.latest.then(() => this.drain(stretches));
    this.latest = reading;
    return reading;
  }

  private queueTransfer(transfer: () => Promise<void>): void {
    this.waiting.at(-1)!.transfer = transfer;
    this.waiting.push({ jobs: [] });
  }

  private async drain(stretches: Stretch[]): Promise<Reading> {
    const record = new Uint32Array(RECORD_BYTES / 4);
    for (const { jobs, transfer } of stretches) {
      const programs = new Set(jobs.map((job) => job.program));
      await this.settle(Promise.all([...programs].map((program) => program.compiled)));
      for (const job of jobs) this.tally.expectStates(job.groups.states);
      const cut = batches(jobs, this.profile, () => this.pace.budget);
      for (let done = false; !done;) {
        const next = cut.next();
        done = next.done === true;
        await this.send(next.value, done && !transfer ? record : undefined);
      }
      await transfer?.();
    }
    return this.tally.check(record);
  }

  /** Submits a batch and waits for it, fetching the record with it if asked to. */
  private async send({ dispatches, work }: Batch, record?: Uint32Array): Promise<void> {
    if (dispatches.length === 0 && !record) return;
    const { stateCount, span } = this.shape;
    const started = performance.now();
    this.submit((encoder) => {
      const pass = encoder.beginComputePass();
      dispatches.forEach(({ job: { program, bindings }, first, end }, index) => {
        pass.setPipeline(program.pipeline!);
        pass.setBindGroup(0, this.buffers.bind(program, { ...bindings, ...this.shared }), [
          index * CALL_STRIDE,
        ]);
        pass.dispatchWorkgroups(end - first);
      });
      pass.end();
      if (dispatches.length > 0) {
        const calls = encodeCalls(dispatches, ({ first }) => [first, this.tally.ticket(), stateCount, span]);
        this.gpu.device.queue.writeBuffer(this.shared.call, 0, calls);
      }
      if (record) encoder.copyBufferToBuffer(this.shared.control, 0, this.record, 0, RECORD_BYTES);
    });
    await (record ? this.map(this.record, record) : this.settle(this.gpu.device.queue.onSubmittedWorkDone()));
    this.pace.record(work, performance.now() - started);
  }

  private submit(encode: (encoder: GPUCommandEncoder) => void): void {
    this.buffers.requireOpen();
    this.buffers.watch(() => {
      const encoder = this.gpu.device.createCommandEncoder();
      encode(encoder);
      this.gpu.device.queue.submit([encoder.finish()]);
    });
  }

  private async map(staging: GPUBuffer, into: Uint32Array): Promise<void> {
    let mapped!: Promise<void>;
    this.buffers.watch(() => (mapped = staging.mapAsync(MAP_READ, 0, into.byteLength)));
    await this.settle(
      mapped.then(() => {
        into.set(new Uint32Array(staging.getMappedRange(0, into.byteLength)));
        staging.unmap();
      }),
    );
  }

  /** Waits for the device, and throws the most telling reason if anything has gone wrong. */
  private async settle(work: Promise<unknown>): Promise<void> {
    const [[outcome], error] = await Promise.all([Promise.allSettled([work]), this.buffers.firstError()]);
    // News of a loss may come just after the failure that it caused.
    if (error || outcome.status === 'rejected') await platform.pause();
    this.buffers.requireOpen();
    const known = this.gpu.loss ?? error;
    if (known) throw known;
    if (outcome.status === 'fulfilled') return;
    const cause = outcome.reason;
    if (cause instanceof BackendError) throw cause;
    throw new BackendError('device-lost', `The GPU device stopped answering: ${cause?.message}`, { cause });
  }
}
