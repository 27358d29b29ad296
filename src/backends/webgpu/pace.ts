import type { Profile } from './profile.js';

/** Below this the submits themselves would take most of the time. */
const LEAST_BUDGET = 2 ** 14;
/** A short submit is timed roughly, so it is trusted only this far. */
const GREATEST_GROWTH = 4;
/** Submits come back in bunches, so speed is an average over busy time. This much of it halves the weight of the rest. */
const MEMORY_MS = 200;
/** A time may be short by this much, and by this share of the latency. */
const [TIMING_MS, TIMING_SHARE] = [1, 1 / 16];
/** However much was skipped lately, this share of what is queued is expected to run. */
const LEAST_SHARE = 1 / 4;

/** One submit that has come back. */
export interface Trip {
  sentAt: number;
  arrivedAt: number;
  /** The work that it held, and the part of it whose turn came. */
  queued: number;
  done: number;
  /** Whether a kernel ran for the first time, when drivers finish compiling it. */
  isCold: boolean;
}

/** Sums over recent trips. */
class Recent {
  queued = 0;
  done = 0;
  ms = 0;

  add({ queued, done }: Trip, ms: number): void {
    const kept = MEMORY_MS / (MEMORY_MS + ms);
    this.queued = kept * this.queued + queued;
    this.done = kept * this.done + done;
    this.ms = kept * this.ms + ms;
  }
}

/** The device's latency and speed, from the submits so far, which may overlap. */
export class Pace {
  /** The quickest round trip so far. Some browsers answer only every 100 ms, however little was asked. */
  latencyMs = 0;
  private lastArrival?: number;
  private mostDone = 0;
  private readonly all = new Recent();
  /** Leaves out the cold submits, and those that waited behind one until `warmAt`. */
  private readonly warm = new Recent();
  private warmAt = 0;

  constructor(private readonly profile: Pick<Profile, 'submitMs' | 'firstWork'>) {}

  /** The work that the next submit may hold, should all of it run. */
  get budget(): number {
    const trusted = Math.max(this.profile.firstWork, GREATEST_GROWTH * this.mostDone);
    return Math.max(LEAST_BUDGET, Math.min(trusted, this.speed(({ done }) => done) * this.profile.submitMs));
  }

  /** How long this much queued work is likely to keep the device busy. */
  expectedMs(work: number): number {
    return work / this.speed(({ queued, done }) => Math.min(queued, done / LEAST_SHARE));
  }

  record(trip: Trip): void {
    const { sentAt, arrivedAt } = trip;
    const { lastArrival } = this;
    this.latencyMs = Math.min(lastArrival === undefined ? Infinity : this.latencyMs, arrivedAt - sentAt);
    this.lastArrival = arrivedAt;
    this.mostDone = Math.max(this.mostDone, trip.done);
    if (trip.isCold) this.warmAt = arrivedAt;
    if (trip.queued === 0) return;
    const ms = Math.max(
      0,
      arrivedAt - Math.max(lastArrival ?? 0, sentAt + (1 - TIMING_SHARE) * this.latencyMs),
    );
    this.all.add(trip, ms);
    if (sentAt >= this.warmAt) this.warm.add(trip, ms);
  }

  /** Work in a millisecond. The time that cannot be measured counts at the speed of a first submit. */
  private speed(workOf: (recent: Recent) => number): number {
    const { all, warm, profile } = this;
    const unsureMs = TIMING_MS + TIMING_SHARE * this.latencyMs;
    const of = (recent: Recent) =>
      (workOf(recent) + (unsureMs * profile.firstWork) / profile.submitMs) / (recent.ms + unsureMs);
    return warm.done > 0 ? Math.max(of(all), of(warm)) : of(all);
  }
}
