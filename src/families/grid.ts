import code from '../../shaders/families/grid.wgsl?raw';
import { checkKeys } from '../check.js';
import { checkCount } from '../model/builders/capacity.js';
import { checkSettings } from '../model/create.js';
import { createFormulaModel, type FormulaModel } from '../model/formula.js';
import type { Model } from '../model/model.js';
import { withConstants } from './constants.js';
import { buildFamily, type FamilyRows, type RowSink } from './row-writer.js';

/** The size of a grid. */
export interface GridOptions {
  /** The cells along each side. Default 512. */
  side?: number;
  /** Default 0.999. */
  discount?: number;
}

const MOVES = 4;
const INTENDED = 0.8;
const SIDEWAYS = 0.1;

/** The options, checked and with their defaults. */
function gridParameters(options: GridOptions, owner: string): Required<GridOptions> {
  checkKeys(options, ['side', 'discount'], owner);
  const { side = 512, discount = 0.999 } = options;
  checkCount('side', side);
  checkSettings({ discount });
  return { side, discount };
}

/**
 * A slippery walk to the far corner of a square, at least cost. State x + side·y costs 1 + (7x + 13y + xy) mod 10;
 * the last state is absorbing and free. Actions 0 to 3 aim at x + 1, y + 1, x − 1 and y − 1. A move succeeds with
 * 0.8 and goes to either side with 0.1; a wall keeps you in place.
 */
export function gridModel(options: GridOptions = {}): Model<number, number> {
  return buildFamily(gridRows(options));
}

export function gridRows(options: GridOptions = {}): FamilyRows {
  const { side, discount } = gridParameters(options, 'gridModel');
  const stateCount = side * side;
  function write(first: number, last: number, out: RowSink): void {
    const neighbours = new Float64Array(MOVES);
    for (let state = first; state < last; state++) {
      const x = state % side;
      const y = (state - x) / side;
      neighbours[0] = x < side - 1 ? state + 1 : state;
      neighbours[1] = y < side - 1 ? state + side : state;
      neighbours[2] = x > 0 ? state - 1 : state;
      neighbours[3] = y > 0 ? state - side : state;
      const isGoal = state === stateCount - 1;
      for (let move = 0; move < MOVES; move++) {
        if (isGoal) out.add(state, 1);
        else {
          out.add(neighbours[move], INTENDED);
          out.merge(neighbours[(move + 1) % MOVES], SIDEWAYS);
          out.merge(neighbours[(move + MOVES - 1) % MOVES], SIDEWAYS);
        }
        out.endRow(isGoal ? 0 : 1 + ((7 * x + 13 * y + x * y) % 10));
      }
    }
  }
  return {
    stateCount,
    actionCount: MOVES,
    successors: 3,
    settings: { discount, minimize: true },
    digits: { names: () => ['x', 'y'], base: side },
    write,
  };
}

/** `gridModel` with no matrix. */
export function gridFormula(options: GridOptions = {}): FormulaModel {
  const { side, discount } = gridParameters(options, 'gridFormula');
  return createFormulaModel({
    stateCount: side * side,
    actionCount: MOVES,
    code: withConstants(code, { SIDE: side }),
    probabilities: [SIDEWAYS, INTENDED, SIDEWAYS],
    discount,
    minimize: true,
  });
}
