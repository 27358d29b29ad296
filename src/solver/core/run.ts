import type { Steps } from '../../model/graph/steps.js';
import { platform } from '../../platform.js';
import type { Method, Progress, RunOptions } from '../options.js';
import type { Status } from '../result.js';

const CHECKPOINT_MS = 60_000;
/** Work on the host lets timers, input and signals have a turn this often. */
const SLICE_MS = 50;

/** The processes that solve one model together. Each gets the same answers, so all take the same decisions. */
export interface Peers {
  now(): number;
  max(x: number): number;
  sum(x: number): number;
}

const ALONE: Peers = { now: () => performance.now(), max: (x) => x, sum: (x) => x };

/** What all the work of one solve shares: its method, its limits, its clock and its progress reports. */
export class Run {
  readonly options: RunOptions<unknown>;
  readonly method: Method;
  readonly notices: string[];
  /** While a side problem is solved, progress reports give this estimate instead of that problem's width. */
  shownWidth?: number;
  readonly peers: Peers;
  private readonly began: number;
  private lastSave: number;
  private lastPause: number;
  private spent = 0;
  /** Why some work on the host was dropped. */
  private halt?: Status;

  constructor(options: RunOptions<unknown>, peers = ALONE, notices: string[] = []) {
    this.notices = notices;
    this.peers = peers;
    this.began = this.lastSave = this.lastPause = peers.now();
    this.options = options;
    this.method = options.method ?? 'auto';
  }

  /** The work so far, in passes over the whole model. */
  get sweeps(): number {
    return this.spent;
  }

  set sweeps(sweeps: number) {
    this.spent = sweeps;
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
    if (this.halt) return this.halt;
    if (signal?.aborted) return 'aborted';
    if (this.elapsedMs >= timeLimitMs) return 'time-limit';
    return this.room < needed ? 'sweep-limit' : undefined;
  }

  get isHalted(): boolean {
    return this.halt !== undefined;
  }

  /** The status of a solve that ends now without having converged. A round of the core needs two sweeps. */
  get ending(): Status {
    return this.stopped(2) ?? 'precision-limit';
  }

  private get isPauseDue(): boolean {
    return this.peers.now() - this.lastPause >= SLICE_MS;
  }

  private async pause(): Promise<void> {
    this.report({ width: Infinity, proved: false, supNorm: 0, infNorm: 0 });
    await platform.pause();
    this.lastPause = this.peers.now();
  }

  /** Does work on the host, or drops it at a limit. A sweep of the whole model is `size` of its transitions. */
  async follow<Outcome>(steps: Steps<Outcome>, size = 1): Promise<Outcome | undefined> {
    for (let next = steps.next(); !this.halt; next = steps.next()) {
      if (next.done) return next.value;
      const cost = (next.value ?? 0) / size;
      const pauses = this.isPauseDue;
      if (pauses) await this.pause();
      if (cost || pauses) this.halt = this.stopped(cost - 1);
      if (this.halt) break;
      this.sweeps += cost;
    }
    return undefined;
  }

  /** Does work on the host that even a solve which must stop needs. */
  async complete<Outcome>(steps: Steps<Outcome>): Promise<Outcome> {
    for (;;) {
      const next = steps.next();
      if (next.done) return next.value;
      if (this.isPauseDue) await this.pause();
    }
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
