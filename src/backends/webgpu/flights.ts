import { BackendError } from '../../errors.js';
import { platform } from '../../platform.js';
import type { Buffers } from './buffers.js';
import { MAP_READ, type Gpu } from './gpu.js';

/** What a submit keeps the device or the driver's memory busy with. */
export interface Load {
  work: number;
  bytes: number;
}

/** The submits that have not come back. Each ends in a copy to a buffer that the host then maps. */
export class Flights {
  /** The sum over them. */
  readonly load: Load = { work: 0, bytes: 0 };
  private readonly landings: Promise<unknown>[] = [];
  /** The last one. After a failure nothing on the device can be trusted, so every later one fails too. */
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly gpu: Gpu,
    private readonly buffers: Buffers,
  ) {}

  /** Waits for the oldest ones as long as there are several and the load `isHeavy`. */
  async waitWhile(isHeavy: (load: Load) => boolean): Promise<void> {
    while (this.landings.length > 1 && isHeavy(this.load)) await this.landings[0];
  }

  /** Runs `then` once all submits so far have come back well. */
  after<T>(then: () => T | Promise<T>): Promise<T> {
    const result = this.latest.then(then);
    this.latest = result;
    // Nobody may be waiting for this one; whoever waits for a later one hears of its failure.
    result.catch(() => {});
    return result;
  }

  /** Submits, and does not wait. `land` gets the time at which `into` was filled from `staging`. */
  send<T>(
    encode: (encoder: GPUCommandEncoder) => void,
    { staging, into, ...load }: Load & { staging: GPUBuffer; into: Uint32Array },
    land: (arrivedAt: number) => T,
  ): Promise<T> {
    const { device } = this.gpu;
    this.buffers.requireOpen();
    let mapped!: Promise<void>;
    this.buffers.watch(() => {
      const encoder = device.createCommandEncoder();
      encode(encoder);
      device.queue.submit([encoder.finish()]);
      mapped = staging.mapAsync(MAP_READ, 0, into.byteLength);
    });
    const arrival = mapped.then(() => {
      const arrivedAt = performance.now();
      into.set(new Uint32Array(staging.getMappedRange(0, into.byteLength)));
      staging.unmap();
      return arrivedAt;
    });
    const settled = Promise.all([Promise.allSettled([arrival]), this.buffers.firstError()]);
    const landing = this.after(async () => {
      const [[outcome], error] = await settled;
      const result = land(await this.judge(outcome, error));
      this.landings.shift();
      this.load.work -= load.work;
      this.load.bytes -= load.bytes;
      return result;
    });
    this.landings.push(landing);
    this.load.work += load.work;
    this.load.bytes += load.bytes;
    return landing;
  }

  /** Waits for something other than a submit, such as a compiler. */
  async settle(work: Promise<unknown>): Promise<void> {
    const [outcome] = await Promise.allSettled([work]);
    await this.judge(outcome);
  }

  /** Throws the most telling reason if anything has gone wrong. */
  private async judge<T>(outcome: PromiseSettledResult<T>, error?: BackendError): Promise<T> {
    // News of a loss may come just after the failure that it caused.
    if (error || outcome.status === 'rejected') await platform.pause();
    this.buffers.requireOpen();
    const known = this.gpu.loss ?? error;
    if (known) throw known;
    if (outcome.status === 'fulfilled') return outcome.value;
    const cause = outcome.reason;
    if (cause instanceof BackendError) throw cause;
    throw new BackendError('device-lost', `The GPU device stopped answering: ${cause?.message}`, { cause });
  }
}
