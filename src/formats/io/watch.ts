import { platform } from '../../platform.js';
import type { Chunks } from './streams.js';

export interface Stopping {
  /** Stops the reading, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Stops the reading after this long. It then rejects with a DOMException named TimeoutError. */
  timeLimitMs?: number;
}

/** A file in memory never waits, so the timers and events that abort a signal are given a turn this often. */
const PAUSE_EVERY_MS = 50;

/** Holds one reading to its signal and its time limit. */
export class Watch {
  /** How far the work has got, as a sentence for the error. */
  progress = '';
  private readonly signal?: AbortSignal;
  private readonly deadline: number;
  private lastPause = performance.now();

  constructor({ signal, timeLimitMs = Infinity }: Stopping) {
    this.signal = signal;
    this.deadline = performance.now() + timeLimitMs;
  }

  check(): void {
    this.signal?.throwIfAborted();
    if (performance.now() >= this.deadline)
      throw new DOMException(
        `The time limit passed before the model was read. ${this.progress}`.trim(),
        'TimeoutError',
      );
  }

  async *over(chunks: Chunks): Chunks {
    for await (const chunk of chunks) {
      if (this.signal && performance.now() - this.lastPause > PAUSE_EVERY_MS) {
        await platform.pause();
        this.lastPause = performance.now();
      }
      this.check();
      yield chunk;
    }
  }

  /** Rejects in time even if the work waits for a stream that has stalled, or takes the stop for damage. */
  async race<T>(work: () => Promise<T>): Promise<T> {
    this.check();
    let stop!: () => void;
    const stopped = new Promise<never>((_, reject) => (stop = reject));
    const left = this.deadline - performance.now();
    // Timers hold 31 bits, and may come a millisecond early.
    const timer = left < 2 ** 30 ? setTimeout(stop, left + 2) : undefined;
    this.signal?.addEventListener('abort', stop);
    try {
      return await Promise.race([work(), stopped]);
    } catch (error) {
      this.check();
      throw error;
    } finally {
      clearTimeout(timer);
      this.signal?.removeEventListener('abort', stop);
    }
  }
}
