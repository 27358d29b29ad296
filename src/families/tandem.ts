import code from '../../shaders/families/tandem.wgsl?raw';
import { checkKeys } from '../check.js';
import { checkCount } from '../model/builders/capacity.js';
import { checkSettings } from '../model/create.js';
import { createFormulaModel, type FormulaModel } from '../model/formula.js';
import type { Model } from '../model/model.js';
import { withConstants } from './constants.js';
import { buildFamily, type FamilyRows, type RowSink } from './row-writer.js';

/** The size of a tandem queue. */
export interface TandemOptions {
  /** Each queue holds 0 to side − 1 jobs. Default 300. */
  side?: number;
  /** Default 0.999. */
  discount?: number;
}

/** Chances are in percent, so that the chance of no event has no cancellation error. */
const ARRIVAL = 28;
const SERVICE = [20, 35];
const FAST_COST = 30;
const ACTIONS = 4;
const EVENTS = 4;

/** The options, checked and with their defaults. */
function tandemParameters(options: TandemOptions, owner: string): Required<TandemOptions> {
  checkKeys(options, ['side', 'discount'], owner);
  const { side = 300, discount = 0.999 } = options;
  checkCount('side', side);
  checkSettings({ discount });
  return { side, discount };
}

/**
 * Two queues in series, of lengths x and y, at least cost. State x + side·y costs x + 2y. A job arrives with 0.28.
 * Each server ends a job with 0.2 for free, or with 0.35 at a cost of 30: bit 0 of the action speeds up the first
 * server, and bit 1 the second. A step has at most one event.
 */
export function tandemModel(options: TandemOptions = {}): Model<number, number> {
  return buildFamily(tandemRows(options));
}

export function tandemRows(options: TandemOptions = {}): FamilyRows {
  const { side, discount } = tandemParameters(options, 'tandemModel');
  function write(first: number, last: number, writer: RowSink): void {
    for (let state = first; state < last; state++) {
      const x = state % side;
      const y = (state - x) / side;
      for (let action = 0; action < ACTIONS; action++) {
        const firstFast = action & 1;
        const secondFast = action >> 1;
        const arrive = x < side - 1 ? ARRIVAL : 0;
        const move = x > 0 && y < side - 1 ? SERVICE[firstFast] : 0;
        const leave = y > 0 ? SERVICE[secondFast] : 0;
        if (leave) writer.add(state - side, leave / 100);
        writer.add(state, (100 - arrive - move - leave) / 100);
        if (arrive) writer.add(state + 1, arrive / 100);
        if (move) writer.add(state - 1 + side, move / 100);
        writer.endRow(x + 2 * y + FAST_COST * (firstFast + secondFast));
      }
    }
  }
  const settings = { discount, minimize: true };
  return {
    stateCount: side * side,
    actionCount: ACTIONS,
    successors: EVENTS,
    settings,
    digits: { names: () => ['first', 'second'], base: side },
    write,
  };
}

/** `tandemModel` with no matrix. */
export function tandemFormula(options: TandemOptions = {}): FormulaModel {
  const { side, discount } = tandemParameters(options, 'tandemFormula');
  const probabilities = Array.from({ length: ACTIONS }, (_, action) => {
    const [move, leave] = [SERVICE[action & 1], SERVICE[action >> 1]];
    return [ARRIVAL, move, leave, 100 - ARRIVAL - move - leave].map((percent) => percent / 100);
  });
  return createFormulaModel({
    stateCount: side * side,
    actionCount: ACTIONS,
    code: withConstants(code, { SIDE: side, FAST_COST }),
    probabilities,
    discount,
    minimize: true,
  });
}
