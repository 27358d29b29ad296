import type { Progress } from '../options.js';
import type { Status } from '../result.js';
import { Run } from './run.js';

export interface Terms {
  /** What one of its sweeps counts in the whole run. Default 1. */
  share?: number;
  /** The most sweeps that it may take. */
  budget?: number;
  /** Whether, after this many sweeps, some other means has become the better bet. */
  isOvertaken?(sweeps: number): boolean;
}

/** Some of a run's work. It counts its own sweeps, and ends as `sweep-limit` when its own terms say so. */
export class Part extends Run {
  private readonly whole: Run;
  private readonly terms: Terms;

  constructor(whole: Run, terms: Terms) {
    super(whole.options, whole.peers, whole.notices);
    this.whole = whole;
    this.terms = terms;
  }

  private get share(): number {
    return this.terms.share ?? 1;
  }

  override get sweeps(): number {
    return super.sweeps;
  }

  override set sweeps(sweeps: number) {
    this.whole.sweeps += (sweeps - super.sweeps) * this.share;
    super.sweeps = sweeps;
  }

  override get elapsedMs(): number {
    return this.whole.elapsedMs;
  }

  override get room(): number {
    return Math.min((this.terms.budget ?? Infinity) - this.sweeps, (this.whole.room + 1) / this.share) - 1;
  }

  override stopped(needed = 1): Status | undefined {
    return super.stopped(needed) ?? (this.terms.isOvertaken?.(this.sweeps) ? 'sweep-limit' : undefined);
  }

  /** A width that is proved for some of the states is only an estimate for the model. */
  override report(progress: Omit<Progress, 'sweeps' | 'elapsedMs'>): void {
    const width = this.shownWidth ?? progress.width;
    this.whole.report({ ...progress, width, proved: progress.proved && this.terms.share === undefined });
  }

  override get checkpointDue(): boolean {
    return this.whole.checkpointDue;
  }

  override checkpointSaved(): void {
    this.whole.checkpointSaved();
  }
}
