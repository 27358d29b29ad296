import type { Method, Progress, RunOptions } from '../options.js';
import type { Status } from '../result.js';

const CHECKPOINT_MS = 60_000;

/** The processes that solve one model together. Each gets the same answers, so all take the same decisions. */
export interface Peers {
  now(): number;
  max(x: number): number;
  sum(x: number): number;
}

const ALONE: Peers = { now: () => performance.now(), max: (x) => x, sum: (x) => x };

/** What all the work of one solve shares: its method, its limits, its clock and its progress reports. */
export class Run {
  readonly options: RunOptions;
  readonly method: Method;
  /** The work so far, in passes over the whole model. */
  sweeps = 0;
  readonly notices: string[] = [];
  /** See `Core.showWidth`. */
  shownWidth?: number;
  readonly peers: Peers;
  private readonly began: number;
  private lastSave: number;

  constructor(options: RunOptions, peers = ALONE) {
    this.peers = peers;
    this.began = this.lastSave = peers.now();
    this.options = options;
    this.method = options.method ?? 'auto';
  }

  get elapsedMs(): number {
    return this.peers.now() - this.began;
  }

  /** The sweeps that a search may still spend. One is kept for the proof that follows it. */
  get room(): number {
    return (this.options.maxSweeps ?? Infinity) - this.sweeps - 1;
  }

  /** Why no more work may begin, given that it takes `needed` sweeps beside the last. */
  stopped(needed = 1): Status | undefined {
    const { signal, timeLimitMs = Infinity } = this.options;
    if (signal?.aborted) return 'aborted';
    if (this.elapsedMs >= timeLimitMs) return 'time-limit';
    return this.room < needed ? 'sweep-limit' : undefined;
  }

  report(progress: Omit<Progress, 'sweeps' | 'elapsedMs'>): void {
    const shown = this.shownWidth !== undefined && { width: this.shownWidth, proved: false };
    this.options.onProgress?.({
      sweeps: Math.ceil(this.sweeps),
      elapsedMs: this.elapsedMs,
      ...progress,
      ...shown,
    });
  }

  /** Now and then, and when the solve is cut short. */
  get checkpointDue(): boolean {
    const { checkpoint } = this.options;
    if (checkpoint && this.stopped()) return true;
    return (
      checkpoint !== undefined && this.peers.now() - this.lastSave >= (checkpoint.intervalMs ?? CHECKPOINT_MS)
    );
  }

  checkpointSaved(): void {
    this.lastSave = this.peers.now();
  }
}

/** The sup and inf norms of a scaled change, in the user's sign. */
export function norms(sign: number, max: number, min: number): Pick<Progress, 'supNorm' | 'infNorm'> {
  return sign > 0 ? { supNorm: max, infNorm: min } : { supNorm: -min, infNorm: -max };
}

/** Batches take about this long, so that an abort is prompt and a readback is cheap beside them. */
const BATCH_MS = 100;

/** How much of some work fits one batch, going by the time that it took so far. */
export function fitBatch(done: number, elapsedMs: number): number {
  return Math.max(1, (done * BATCH_MS) / Math.max(elapsedMs, 1));
}
