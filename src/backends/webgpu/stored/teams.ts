import type { Rows } from '../../../model/model.js';
import { LANES, type Profile } from '../profile.js';

/** How lanes share a state, as shaders/rows/rows.wgsl describes, and how far the busiest of them has to go. */
export interface Shape {
  rowShift: number;
  termShift: number;
  /** The rows of the longest stream. */
  steps: number;
  /** The terms of the busiest lane. */
  turns: number;
}

/** Less work than this does not repay a team's barriers. */
const LEAST_LANE_WORK = 32;
/**
 * llvmpipe allows 65,535 loop turns in all to 16 lanes that run as one, and in the worst case each of them takes its
 * turns while the others wait. This stays well within that.
 */
const MOST_LANE_WORK = 1024;
/** One exchange between lanes, with its two barriers, takes about as long as this many terms. */
const EXCHANGE_TURNS = 2;
/** Streams are padded to the longest, which may grow a state's terms by this factor. */
const MOST_PADDING = 1.5;

/** The work above which a state gets more than one lane. */
export function laneWork(totalWork: number, profile: Profile): number {
  return Math.min(MOST_LANE_WORK, Math.max(LEAST_LANE_WORK, totalWork / profile.busyLanes));
}

/** The quickest way to spread a state over lanes that does not leave its streams too uneven. */
export function shapeOf({ stateOffsets, rowOffsets }: Rows, state: number, workPerLane: number): Shape {
  const firstRow = stateOffsets[state];
  const rows = stateOffsets[state + 1] - firstRow;
  const terms = rowOffsets[firstRow + rows] - rowOffsets[firstRow];
  if (rows + terms <= workPerLane)
    return { rowShift: 0, termShift: 0, steps: Math.max(1, rows), turns: terms };

  const teamShift = Math.min(Math.log2(LANES), Math.ceil(Math.log2((rows + terms) / workPerLane)));
  const time = ({ steps, turns, termShift }: Shape) => turns + steps * (1 + EXCHANGE_TURNS * termShift);
  let best: Shape = {
    rowShift: 0,
    termShift: teamShift,
    steps: rows,
    turns: Math.ceil(terms / 2 ** teamShift),
  };
  for (let rowShift = 1; rowShift <= teamShift && 2 ** rowShift <= rows; rowShift++) {
    const streams = new Float64Array(2 ** rowShift);
    for (let k = 0; k < rows; k++) {
      streams[k % streams.length] += rowOffsets[firstRow + k + 1] - rowOffsets[firstRow + k];
    }
    const longest = Math.max(...streams);
    const termShift = teamShift - rowShift;
    const steps = Math.ceil(rows / streams.length);
    const shape = { rowShift, termShift, steps, turns: Math.ceil(longest / 2 ** termShift) };
    if (longest * streams.length <= MOST_PADDING * terms + rows && time(shape) < time(best)) best = shape;
  }
  return best;
}
