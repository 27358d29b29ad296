// A policy's Markov chain, seen only when it changes state. Lifetimes then count jumps, however long a state holds.
import type { Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { INPUT_ERROR } from '../../model/row-rules.js';
import { UNDERFLOW, UNIT } from '../../rounding.js';

/** A sparse square matrix, by rows. */
export interface Matrix {
  size: number;
  offsets: Uint32Array;
  targets: Uint32Array;
  probabilities: Float64Array;
}

/** No state leads to itself. A row and its exit truly sum to 1, or the state is absorbing and has neither. */
export interface Chain extends Matrix {
  /** The probability that the process ends instead of jumping. Positive exactly where it truly is. */
  exits: Float64Array;
  /** Bounds the relative error of each row's probabilities, and that of its exit. */
  errors: Float64Array;
  exitErrors: Float64Array;
  /** Bounds a further, absolute error of every probability and exit. It is 0 unless some of them underflowed. */
  underflow: number;
}

export interface PolicyChain extends Chain {
  /** The expected (discounted) steps in a state before the process leaves it. Its relative error is in `errors`. */
  holds: Float64Array;
}

/** With a relative error beyond this, nothing is claimed of a row. */
const HOPELESS = 2 ** -4;

/** The factor covers the terms of second order, up to HOPELESS. */
function quotientError(ofNumerator: number, ofDenominator: number): number {
  const error = ofNumerator + ofDenominator + UNIT;
  return error < HOPELESS ? error * (1 + 4 * error) + UNIT : Infinity;
}

/** A state without actions ends the process, as do the `stopped` ones; with `absorbs` it keeps it for ever instead. */
export function chainOf(
  model: AnyModel,
  choices: Int32Array,
  { stopped, absorbs }: { stopped?: Mask; absorbs?: boolean },
): PolicyChain {
  const {
    stateCount: size,
    stateOffsets,
    rowOffsets,
    rowScales,
    rowMasses,
    transitionDiscounts,
    discount,
  } = model;
  const rowOf = (state: number) =>
    choices[state] < 0 || stopped?.[state] ? -1 : stateOffsets[state] + choices[state];
  let room = 0;
  for (let state = 0; state < size; state++) {
    const row = rowOf(state);
    if (row >= 0) room += rowOffsets[row + 1] - rowOffsets[row];
  }
  const [offsets, targets, probabilities] = [
    new Uint32Array(size + 1),
    new Uint32Array(room),
    new Float64Array(room),
  ];
  const [exits, errors, exitErrors, holds] = Array.from({ length: 4 }, () => new Float64Array(size));
  // The discount as read, and three products.
  const termError = model.relativeError + (discount < 1 ? INPUT_ERROR : 0) + 3 * UNIT;
  let count = 0;
  let underflow = 0;
  for (let state = 0; state < size; offsets[++state] = count) {
    const row = rowOf(state);
    if (row < 0) {
      [exits[state], holds[state]] = absorbs ? [0, Infinity] : [1, 1];
      continue;
    }
    const mass = rowMasses ? rowMasses[row] : 1;
    let exit = 1 - mass;
    // Subtracting from 1 turns a relative error into an absolute one.
    let exitError = mass < 1 ? termError : 0;
    let moving = 0;
    let isTiny = false;
    for (let t = rowOffsets[row], end = rowOffsets[row + 1]; t < end; t++) {
      if (!(model.probabilities[t] > 0)) continue;
      const p = model.probabilities[t] * rowScales[row];
      const own = transitionDiscounts ? transitionDiscounts[t] : 1;
      const kept = discount * own;
      if (kept < 1) {
        exit += p * (1 - kept) || Number.MIN_VALUE;
        exitError += p * kept * (own < 1 ? termError : INPUT_ERROR + UNIT);
        isTiny ||= p * (1 - kept) < UNDERFLOW;
      }
      if (model.targets[t] === state || !discount || !own) continue;
      targets[count] = model.targets[t];
      moving += probabilities[count++] = p * kept || Number.MIN_VALUE;
      isTiny ||= p * kept < UNDERFLOW;
    }
    const leaving = moving + exit;
    holds[state] = 1 / leaving;
    if (!leaving) continue;
    const sumError = termError + (rowOffsets[row + 1] - rowOffsets[row] + 2) * UNIT;
    const lost = isTiny ? UNDERFLOW / leaving : 0;
    const leavingError = sumError + exitError / leaving + lost;
    errors[state] = quotientError(termError, leavingError);
    exitErrors[state] = exit && quotientError(sumError + exitError / exit, leavingError);
    underflow = Math.max(underflow, 2 * lost);
    exits[state] = exit / leaving;
    for (let t = offsets[state]; t < count; t++) probabilities[t] /= leaving;
  }
  const entries = { targets: targets.subarray(0, count), probabilities: probabilities.subarray(0, count) };
  return { size, offsets, ...entries, exits, errors, exitErrors, underflow, holds };
}

/** The states that the process can get to from those of positive probability. */
export function reachedFrom({ size, offsets, targets }: Matrix, start: Float64Array): Mask {
  const [reached, waiting] = [new Uint8Array(size), new Uint32Array(size)];
  let height = 0;
  for (let state = 0; state < size; state++) if (start[state] > 0) reached[(waiting[height++] = state)] = 1;
  while (height) {
    const state = waiting[--height];
    for (let t = offsets[state]; t < offsets[state + 1]; t++) {
      if (!reached[targets[t]]) reached[(waiting[height++] = targets[t])] = 1;
    }
  }
  return reached;
}

/**
 * The chain on `members`, followed by `sinks` new states that only end it. A jump to state j now leads to
 * `places[j]`, or ends the process if that is −1.
 */
export function subchain(chain: Chain, members: Uint32Array, places: Int32Array, sinks = 0): Chain {
  const size = members.length + sinks;
  const room = chain.targets.length;
  const [offsets, targets, probabilities] = [
    new Uint32Array(size + 1),
    new Uint32Array(room),
    new Float64Array(room),
  ];
  const [exits, errors, exitErrors] = [
    new Float64Array(size).fill(1),
    new Float64Array(size),
    new Float64Array(size),
  ];
  let count = 0;
  for (let n = 0; n < members.length; offsets[++n] = count) {
    const state = members[n];
    [exits[n], errors[n], exitErrors[n]] = [chain.exits[state], chain.errors[state], chain.exitErrors[state]];
    for (let t = chain.offsets[state]; t < chain.offsets[state + 1]; t++) {
      const place = places[chain.targets[t]];
      if (place >= 0) {
        targets[count] = place;
        probabilities[count++] = chain.probabilities[t];
      } else {
        exits[n] += chain.probabilities[t];
        exitErrors[n] = Math.max(exitErrors[n], errors[n]) + 2 * UNIT;
      }
    }
  }
  offsets.fill(count, members.length);
  const entries = { targets: targets.subarray(0, count), probabilities: probabilities.subarray(0, count) };
  return { size, offsets, ...entries, exits, errors, exitErrors, underflow: chain.underflow };
}

export function transposed({ size, offsets, targets, probabilities }: Matrix): Matrix {
  const starts = new Uint32Array(size + 1);
  const [sources, entries] = [new Uint32Array(targets.length), new Float64Array(targets.length)];
  for (let t = 0; t < targets.length; t++) starts[targets[t]]++;
  for (let state = 0; state < size; state++) starts[state + 1] += starts[state];
  for (let state = size - 1, t = targets.length - 1; state >= 0; state--) {
    for (; t >= offsets[state]; t--) {
      const at = --starts[targets[t]];
      sources[at] = state;
      entries[at] = probabilities[t];
    }
  }
  return { size, offsets: starts, targets: sources, probabilities: entries };
}
