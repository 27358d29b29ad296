// What the rest of a solve would take, here and on a GPU. docs/webgpu.md says where the constants come from.
import type { Delays, Rates } from './speeds.js';

/** The work that remains on the CPU, and what a GPU would have to do in its place. */
export interface Outlook {
  cpuMs: number;
  /** The model's rows and transitions. */
  work: number;
  /** On a GPU, in plain sweeps of the model, in dispatches and in round trips. */
  passes: number;
  dispatches: number;
  waits: number;
}

/** Models that mix fast are solved within this many sweeps, so before that nothing is known of the others. */
const LEAST_SWEEPS = 6;
/** A search whose width does not fall is taken to need this many sweeps more, or as many as it has had. */
const SLOW_SWEEPS = 128;
/** A GPU needs more sweeps: its preconditioner is weaker, and it cannot follow a flow best first, as the CPU does. */
const GPU_SWEEPS = { diffusing: 2, flowing: 8 };
/** For each sweep that a search counts: its traffic in plain sweeps, and its dispatches, with a tile's steps as some. */
const [PASSES_PER_SWEEP, DISPATCHES_PER_SWEEP] = [3, 60];
/** An exact step computes in integers. */
const PASSES_PER_EXACT_STEP = 5;
/** The round trips in a row of a whole solve, and the kernels that it compiles for each that the measuring did. */
const [WAITS, KERNELS_PER_MEASURED] = [14, 4];

/** How a search has gone since the model was loaded. */
export interface Course {
  sweeps: number;
  elapsedMs: number;
  /** The factor by which the width had to fall at its widest, and now. */
  firstShortfall: number;
  shortfall: number;
}

export function searchOutlook(
  { sweeps, elapsedMs, firstShortfall, shortfall }: Course,
  work: number,
  diffuses: boolean,
): Outlook | undefined {
  if (sweeps < LEAST_SWEEPS || !(shortfall > 1)) return undefined;
  const atThisRate = (sweeps * Math.log(shortfall)) / Math.log(firstShortfall / shortfall);
  const most = Math.max(SLOW_SWEEPS, sweeps);
  const left = atThisRate < most ? atThisRate : most;
  const gpuSweeps = GPU_SWEEPS[diffuses ? 'diffusing' : 'flowing'] * left;
  return {
    cpuMs: (left * elapsedMs) / sweeps,
    work,
    passes: PASSES_PER_SWEEP * gpuSweeps,
    dispatches: DISPATCHES_PER_SWEEP * gpuSweeps,
    waits: WAITS,
  };
}

/** A GPU would begin a finite horizon again, since an error bound goes with its values. */
export function stagesOutlook(
  { horizon, keepPolicies }: { horizon: number; keepPolicies: boolean },
  { done, elapsedMs }: { done: number; elapsedMs: number },
  work: number,
): Outlook {
  return {
    cpuMs: ((horizon - done) * elapsedMs) / done,
    work,
    passes: PASSES_PER_EXACT_STEP * horizon,
    dispatches: horizon,
    waits: WAITS / 2 + (keepPolicies ? 2 * horizon : Math.log2(horizon)),
  };
}

/** The time on a GPU. Without `rates`, it is the least that any GPU with these delays could take. */
export function gpuMs({ work, passes, dispatches, waits }: Outlook, delays: Delays, rates?: Rates): number {
  const fixed =
    KERNELS_PER_MEASURED * delays.firstUseMs + waits * delays.latencyMs + dispatches * delays.dispatchMs;
  return fixed + (rates ? work * (rates.load + passes * rates.sweep) : 0);
}
