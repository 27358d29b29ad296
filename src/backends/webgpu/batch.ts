import { CALL_STRIDE, type Bindings } from './buffers.js';
import type { Program } from './gpu.js';
import { LANES, type Profile } from './profile.js';
import { WORK_UNIT } from './record.js';

/** Consecutive workgroups. They can be cut anywhere, since none waits for another. */
export interface Groups {
  readonly first: number;
  readonly end: number;
  /** How many states they do in all. */
  readonly states: number;
  /** The work of all workgroups before this one, from any fixed origin. */
  workBefore(group: number): number;
}

/** Workgroups from `first` on that do this many states, one a lane. */
export function groupsOf(first: number, states: number, workPerState: number): Groups {
  const workBefore = (group: number) => Math.min((group - first) * LANES, states) * workPerState;
  return { first, end: first + Math.ceil(states / LANES), states, workBefore };
}

/** A kernel's `Args`, by name. */
export type Args = Readonly<Record<string, number>>;

/** One kernel over some workgroups. */
export interface Job {
  readonly program: Program;
  readonly bindings: Bindings;
  readonly args: Args;
  readonly groups: Groups;
  /** Multiplies the groups' work. */
  readonly cost: number;
}

/** `Call.stage` for a job that belongs to no stage. */
export const ALWAYS = 0;

/** A job, and the stage in whose turn it is done, counted from 1. */
export interface Turn {
  readonly job: Job;
  readonly stage: number;
}

export interface Dispatch extends Turn {
  readonly first: number;
  readonly end: number;
}

/** What goes in one submit. */
export interface Batch {
  readonly dispatches: Dispatch[];
  work: number;
}

export const BATCH_DISPATCHES = 512;

export function workOf({ groups, cost }: Job, first = groups.first, end = groups.end): number {
  return cost * (groups.workBefore(end) - groups.workBefore(first));
}

/** The end of the most groups from `first` on that `room` pays for. */
function lastFitting({ groups, cost }: Job, first: number, most: number, room: number): number {
  const allowed = groups.workBefore(first) + room / cost;
  let [low, high] = [first, most];
  if (groups.workBefore(high) <= allowed) return high;
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if (groups.workBefore(middle) <= allowed) low = middle;
    else high = middle;
  }
  return low;
}

/** Cuts jobs into batches of at most `budget()` work, asked anew for each. The last batch is returned. */
export function* batches(
  turns: readonly Turn[],
  profile: Profile,
  budget: () => number,
): Generator<Batch, Batch> {
  let batch: Batch = { dispatches: [], work: 0 };
  for (const { job, stage } of turns) {
    const { groups } = job;
    for (let first = groups.first; first < groups.end;) {
      const most = Math.min(groups.end, first + profile.dispatchGroups);
      const fitting = lastFitting(job, first, most, budget() - batch.work);
      const count = batch.dispatches.length;
      if (count === BATCH_DISPATCHES || (count > 0 && fitting === first)) {
        yield batch;
        batch = { dispatches: [], work: 0 };
        continue;
      }
      const end = Math.max(fitting, first + 1);
      batch.dispatches.push({ job, stage, first, end });
      batch.work += profile.dispatchWork + workOf(job, first, end);
      first = end;
    }
  }
  return batch;
}

/** The bytes of each dispatch's `Call` in main.wgsl. */
export function encodeCalls(
  dispatches: readonly Dispatch[],
  { stateCount, span }: { stateCount: number; span: number },
  ticket: () => number,
): ArrayBuffer {
  const bytes = new ArrayBuffer(dispatches.length * CALL_STRIDE);
  const [words, floats] = [new Uint32Array(bytes), new Float32Array(bytes)];
  dispatches.forEach(({ job, stage, first, end }, index) => {
    const { program, args, groups } = job;
    const credit = first === groups.first ? groups.states : 0;
    const header = [first, ticket(), stateCount, span, stage, credit, workOf(job, first, end) / WORK_UNIT, 0];
    let at = (index * CALL_STRIDE) / 4;
    for (const word of header) words[at++] = word;
    for (const { name, type } of program.args) (type === 'f32' ? floats : words)[at++] = args[name] ?? 0;
  });
  return bytes;
}
