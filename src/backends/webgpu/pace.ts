/** The work of a first submit: some 20 ms on a slow software adapter. */
const FIRST_BUDGET = 2 ** 20;
/** Below this the submits themselves would take most of the time. */
const LEAST_BUDGET = 2 ** 14;
/** A short submit is timed roughly, so it is trusted only this far. */
const GREATEST_GROWTH = 8;

/** Sizes submits by the time that earlier ones took. */
export class Pace {
  /** The work that the next submit may hold. */
  budget = FIRST_BUDGET;
  /** The quickest round trip so far. Some browsers answer only every 100 ms, however little was asked. */
  private latencyMs = Infinity;

  constructor(private readonly targetMs: number) {}

  record(work: number, elapsedMs: number): void {
    this.latencyMs = Math.min(this.latencyMs, elapsedMs);
    const busyMs = elapsedMs - this.latencyMs;
    const fitting = work * Math.min(GREATEST_GROWTH, this.targetMs / busyMs);
    // A submit that had little to do and ended in time says nothing against the budget.
    this.budget = Math.max(LEAST_BUDGET, busyMs > this.targetMs ? fitting : Math.max(this.budget, fitting));
  }
}
