import type { Graph } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { UNDERFLOW, UNIT } from '../../rounding.js';
import type { Solution } from '../plan.js';

/** Sweeps need one pass for each step of the longest path. Beyond this many, one ordered pass wins on any backend. */
const DEEP = 256;

/** The states, each after all its successors, if the graph has no cycle and a long path. */
export function deepAcyclicOrder(graph: Graph): Uint32Array | undefined {
  const { stateCount, stateOffsets, edgeOffsets, incomingOffsets, incoming, owners } = graph;
  const pending = new Uint32Array(stateCount);
  const order = new Uint32Array(stateCount);
  let size = 0;
  for (let state = 0; state < stateCount; state++) {
    pending[state] = edgeOffsets[stateOffsets[state + 1]] - edgeOffsets[stateOffsets[state]];
    if (pending[state] === 0) order[size++] = state;
  }
  let depth = 0;
  for (let n = 0; n < size; depth++) {
    for (const levelEnd = size; n < levelEnd; n++) {
      for (let edge = incomingOffsets[order[n]]; edge < incomingOffsets[order[n] + 1]; edge++) {
        if (--pending[owners[incoming[edge]]] === 0) order[size++] = owners[incoming[edge]];
      }
    }
  }
  return size === stateCount && depth > DEEP ? order : undefined;
}

/** r + Σp·values of a row, moved by its error to the side of `direction`. An overflow gives that side's infinity. */
function boundRow(model: AnyModel, row: number, values: Float64Array, direction: 1 | -1): number {
  const { rowOffsets, targets, probabilities, rewards, rewardErrors, relativeError } = model;
  let sum = rewards[row];
  let magnitude = Math.abs(sum);
  let largest = 1;
  for (let t = rowOffsets[row]; t < rowOffsets[row + 1]; t++) {
    const term = probabilities[t] * values[targets[t]];
    sum += term;
    magnitude += Math.abs(term);
    largest = Math.max(largest, Math.abs(values[targets[t]]));
  }
  // One u for each addition, and one each for the products, the last line and the second-order terms.
  const rounding = (rowOffsets[row + 1] - rowOffsets[row] + 3) * UNIT;
  // A probability that underflowed is off by an absolute amount, which the value then multiplies.
  const underflow = UNDERFLOW * largest;
  const error = (relativeError + rounding) * magnitude + (rewardErrors ? rewardErrors[row] : 0) + underflow;
  return error < Infinity ? sum + direction * error : direction * Infinity;
}

/** Backward induction in interval arithmetic, on an undiscounted quotient that maximises. */
export function solveInOrder(model: AnyModel, order: Uint32Array): Solution {
  const { stateCount, stateOffsets } = model;
  const lower = new Float64Array(stateCount).fill(-Infinity);
  const upper = new Float64Array(stateCount).fill(-Infinity);
  const policy = new Int32Array(stateCount);
  for (let n = 0; n < stateCount; n++) {
    const state = order[n];
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      upper[state] = Math.max(upper[state], boundRow(model, row, upper, 1));
      const low = boundRow(model, row, lower, -1);
      if (low <= lower[state]) continue;
      lower[state] = low;
      policy[state] = row - stateOffsets[state];
    }
  }
  return { status: 'precision-limit', values: new Float64Array(stateCount), lower, upper, policy };
}
