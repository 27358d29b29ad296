import type { Program, Stage } from '../../steering/program.js';
import { entryOf } from '../cache.js';

/** What a session has seen of a stage. It lasts from one program to the next. */
export interface Habit {
  /** Its recent runs, and the visits that they made up. */
  runs: number;
  visits: number;
  /** The runs of the first routine since its own routine was in use. */
  idle: number;
}

/** A routine is no longer queued when it has been idle for this long. */
const MOST_IDLE = 8;
/** The weight that earlier visits keep at each new one. */
const MEMORY = 0.8;
/** The runs that a visit of a repeating stage is expected to make, before any is seen. */
const FIRST_RUNS = 4;

/**
 * Guesses which stages the device will want next: round and round the routines in use, with the repeating stages
 * several times. A wrong guess costs dispatches that return at once, or a round trip; it never changes the result.
 */
export class Schedule {
  private readonly habits: Habit[];
  private readonly routines: number[][];
  private seen: { runs: ArrayLike<number>; exits: ArrayLike<number> };
  private cursor = 0;
  private repeatsLeft = 0;

  constructor(
    private readonly stages: readonly Stage[],
    { routines }: Program,
    habits: Map<string, Habit>,
    private readonly dispatchesOf: (stage: number) => number,
  ) {
    this.routines = routines.map((routine) => routine.map((stage) => stages.indexOf(stage)));
    this.habits = stages.map((stage) => {
      const idle = routines.slice(0, 2).some((routine) => routine.includes(stage)) ? 0 : Infinity;
      return entryOf(habits, stage.name, () => ({ runs: FIRST_RUNS, visits: 1, idle }));
    });
    this.seen = { runs: stages.map(() => 0), exits: stages.map(() => 0) };
  }

  /** The next stage to queue. */
  next(): number {
    if (this.repeatsLeft === 0) {
      const cycle = this.cycle;
      this.jumpTo(cycle.find((stage) => stage > this.cursor) ?? cycle[0]);
    }
    this.repeatsLeft--;
    return this.cursor;
  }

  /** Goes on from this stage. */
  jumpTo(stage: number): void {
    this.cursor = stage;
    this.repeatsLeft = this.repeatsOf(stage);
  }

  /** Takes in the device's counts, and the stage whose turn it was then. */
  learn(counts: Schedule['seen'], current: number): void {
    const { seen, habits, routines } = this;
    const ran = (stage: number) => counts.runs[stage] - seen.runs[stage];
    habits.forEach((habit, stage) => {
      const visits = counts.exits[stage] - seen.exits[stage];
      habit.runs = habit.runs * MEMORY ** visits + ran(stage);
      habit.visits = habit.visits * MEMORY ** visits + visits;
    });
    const rounds = routines[0].reduce((sum, stage) => sum + ran(stage), 0);
    for (const routine of routines) {
      const isUsed = routine === routines[0] || routine.some((stage) => stage === current || ran(stage) > 0);
      for (const stage of routine) habits[stage].idle = isUsed ? 0 : habits[stage].idle + rounds;
    }
    this.seen = counts;
  }

  /** The stages that are being queued. */
  get cycle(): number[] {
    const isQueued = (stage: number) => this.habits[stage].idle <= MOST_IDLE && !this.stages[stage].prepare;
    return this.routines.flat().filter(isQueued);
  }

  /**
   * With r repeats of d dispatches, a visit of n runs wastes about r·d/2 dispatches at its end, and the D of the other
   * stages n/r times. The sum is least at r = √(2nD/d).
   */
  private repeatsOf(stage: number): number {
    if (!this.stages[stage].repeats || this.stages[stage].prepare) return 1;
    const { runs, visits } = this.habits[stage];
    const others = this.cycle.reduce(
      (sum, other) => sum + (other === stage ? 0 : this.dispatchesOf(other)),
      0,
    );
    const best = Math.sqrt((2 * (runs / visits) * others) / this.dispatchesOf(stage));
    return Math.max(1, Math.round(Math.min(best, runs / visits)));
  }
}
