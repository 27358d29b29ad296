import code from '../../shaders/families/perishable.wgsl?raw';
import { checkChoice, checkKeys } from '../check.js';
import { checkCount } from '../model/builders/capacity.js';
import { checkSettings } from '../model/create.js';
import { createFormulaModel, type FormulaModel } from '../model/formula.js';
import type { Model } from '../model/model.js';
import { withConstants } from './constants.js';
import { buildFamily, type FamilyRows, type RowSink } from './row-writer.js';

/** The size of a perishable inventory. */
export interface PerishableOptions {
  /** The days that a unit can be sold. Default 3. */
  shelfLife?: number;
  /** The days until an order can be sold, at least 1. Default 2. */
  leadTime?: number;
  /** The largest order, and so the largest stock of one age. Default 10. */
  maxOrder?: number;
  /** Serve the newest units first (`lifo`, the default) or the oldest (`fifo`). */
  issuing?: 'lifo' | 'fifo';
  /** Default 0.99. */
  discount?: number;
}

const UNIT_COSTS = { order: 3, shortage: 5, waste: 7, holding: 1 };
const MAX_DEMAND = 100;

/** The chance of each demand from 0 to 100: a gamma variable of shape 4 and rate 1, rounded and capped. */
export function demandTable(): Float64Array {
  const exceeds = (x: number): number => (x < 0 ? 1 : Math.exp(-x) * (1 + x + x ** 2 / 2 + x ** 3 / 6));
  return Float64Array.from(
    { length: MAX_DEMAND + 1 },
    (_, demand) => exceeds(demand - 0.5) - (demand < MAX_DEMAND ? exceeds(demand + 0.5) : 0),
  );
}

/** The options, checked and with their defaults. */
function perishableParameters(options: PerishableOptions, owner: string): Required<PerishableOptions> {
  checkKeys(options, ['shelfLife', 'leadTime', 'maxOrder', 'issuing', 'discount'], owner);
  const { shelfLife = 3, leadTime = 2, maxOrder = 10, issuing = 'lifo', discount = 0.99 } = options;
  for (const [name, count] of Object.entries({ shelfLife, leadTime, maxOrder })) checkCount(name, count);
  checkChoice('issuing', issuing, ['lifo', 'fifo']);
  checkSettings({ discount });
  return { shelfLife, leadTime, maxOrder, issuing, discount };
}

/** One day's sales from one state, which no order affects. */
interface Day {
  /** The expected cost of shortage, waste and holding. */
  cost: number;
  /** Each next state under an order of 0, and its chance. */
  targets: number[];
  chances: number[];
}

function sell(state: number, parameters: Required<PerishableOptions>, demands: Float64Array): Day {
  const { shelfLife, maxOrder, issuing } = parameters;
  const base = maxOrder + 1;
  // Digit 0 of the state is the oldest stock, so dropping it makes everything a day older.
  const stocks = Array.from({ length: shelfLife }, (_, digit) => Math.floor(state / base ** digit) % base);
  let held = stocks.reduce((sum, stock) => sum + stock) - stocks[0];
  let target = Math.floor(state / base);
  let shortage = 0;
  let digit = issuing === 'fifo' ? 0 : shelfLife - 1;
  const day: Day = { cost: 0, targets: [target], chances: [0] };
  for (const chance of demands) {
    if (target !== day.targets[day.targets.length - 1]) {
      day.targets.push(target);
      day.chances.push(0);
    }
    day.chances[day.chances.length - 1] += chance;
    day.cost +=
      chance * (UNIT_COSTS.shortage * shortage + UNIT_COSTS.waste * stocks[0] + UNIT_COSTS.holding * held);
    if (held + stocks[0] === 0) {
      shortage++;
      continue;
    }
    while (stocks[digit] === 0) digit += issuing === 'fifo' ? 1 : -1;
    stocks[digit]--;
    if (digit > 0) {
      held--;
      target -= base ** (digit - 1);
    }
  }
  return day;
}

/**
 * The perishable inventory of De Moor, Gijsbrechts and Boute (2022), at least cost. The digits of a state in base
 * maxOrder + 1 are the leadTime − 1 orders in transit, then the shelfLife stocks, newest first. The action is the
 * order. A unit costs 3 to order, 5 when short, 7 when it expires and 1 to hold. The variable stockN has the units with
 * N days left, and dueN the order that is N days away.
 */
export function perishableModel(options: PerishableOptions = {}): Model<number, number> {
  return buildFamily(perishableRows(options));
}

const numbered = (name: string, count: number): string[] =>
  Array.from({ length: count }, (_, n) => `${name}${n + 1}`);

export function perishableRows(options: PerishableOptions = {}): FamilyRows {
  const parameters = perishableParameters(options, 'perishableModel');
  const { shelfLife, leadTime, maxOrder, discount } = parameters;
  const base = maxOrder + 1;
  const states = base ** (leadTime - 1 + shelfLife);
  // A row has one successor, and one more for each unit that could last another day.
  const successorsWith = (stock: number): number => Math.min(MAX_DEMAND + 1, 1 + (shelfLife - 1) * stock);
  const demands = demandTable();
  function write(first: number, last: number, writer: RowSink): void {
    for (let state = first; state < last; state++) {
      const { cost, targets, chances } = sell(state, parameters, demands);
      for (let order = 0; order <= maxOrder; order++) {
        const inTransit = order * (states / base);
        for (let n = 0; n < targets.length; n++) writer.add(inTransit + targets[n], chances[n]);
        writer.endRow(UNIT_COSTS.order * order + cost);
      }
    }
  }
  return {
    stateCount: states,
    actionCount: base,
    successors: successorsWith(maxOrder),
    meanSuccessors: successorsWith(maxOrder / 2),
    settings: { discount, minimize: true },
    digits: { names: () => [...numbered('stock', shelfLife), ...numbered('due', leadTime - 1)], base },
    write,
  };
}

/** `perishableModel` with no matrix. */
export function perishableFormula(options: PerishableOptions = {}): FormulaModel {
  const { shelfLife, leadTime, maxOrder, issuing, discount } = perishableParameters(
    options,
    'perishableFormula',
  );
  const base = maxOrder + 1;
  const stateCount = base ** (leadTime - 1 + shelfLife);
  return createFormulaModel({
    stateCount,
    actionCount: base,
    code: withConstants(code, {
      BASE: base,
      SHELF_LIFE: shelfLife,
      NEWEST_PLACE: base ** (shelfLife - 1),
      ORDER_PLACE: stateCount / base,
      FIFO: Number(issuing === 'fifo'),
      ORDER_COST: UNIT_COSTS.order,
      SHORTAGE_COST: UNIT_COSTS.shortage,
      WASTE_COST: UNIT_COSTS.waste,
      HOLDING_COST: UNIT_COSTS.holding,
    }),
    probabilities: demandTable(),
    discount,
    minimize: true,
  });
}
