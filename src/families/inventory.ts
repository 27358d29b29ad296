import { checkKeys, checkNumber } from '../check.js';
import { checkCount } from '../model/builders/capacity.js';
import { checkSettings } from '../model/create.js';
import type { Model } from '../model/model.js';
import { buildFamily, type FamilyRows, type RowSink } from './row-writer.js';

/** The size of an inventory with Poisson demand. */
export interface InventoryOptions {
  /** The largest stock. Default 1,000. */
  capacity?: number;
  /** The largest order. Default 100. */
  maxOrder?: number;
  /** The mean demand of a day, at most 500. Default 20. */
  demand?: number;
  /** Default 1, to be solved with `average`. */
  discount?: number;
}

const COSTS = { delivery: 100, unit: 2, holding: 1, shortage: 20 };
/** Beyond this, exp(−mean) is near underflow. */
const MOST_DEMAND = 500;
/** The table of demands ends where a chance is below what f64 can add to 1. */
const LEAST_CHANCE = 2 ** -53;

/** The Poisson chances of 0, 1, 2, … */
function poisson(mean: number): number[] {
  const chances = [Math.exp(-mean)];
  for (let n = 1; n <= mean || chances[n - 1] >= LEAST_CHANCE; n++) chances.push((chances[n - 1] * mean) / n);
  return chances;
}

/**
 * One product with Poisson demand and lost sales, at least cost. The state is the stock, and the action an order that
 * arrives at once; what exceeds the capacity is paid for and lost. An order costs 100, and 2 a unit. A unit costs 1
 * if it is left at the end of the day, and 20 if it is short.
 */
export function inventoryModel(options: InventoryOptions = {}): Model<number, number> {
  return buildFamily(inventoryRows(options));
}

export function inventoryRows(options: InventoryOptions = {}): FamilyRows {
  checkKeys(options, ['capacity', 'maxOrder', 'demand', 'discount'], 'inventoryModel');
  const { capacity = 1000, maxOrder = 100, demand = 20, discount = 1 } = options;
  for (const [name, count] of Object.entries({ capacity, maxOrder })) checkCount(name, count);
  checkNumber('demand', demand, `a number above 0, at most ${MOST_DEMAND}`, (x) => x > 0 && x <= MOST_DEMAND);
  checkSettings({ discount });
  const chances = poisson(demand);
  function writeDay(stock: number, orderCost: number, out: RowSink): void {
    let cost = orderCost;
    let soldOut = 0;
    for (let sold = 0; sold < chances.length; sold++) {
      if (sold < stock) out.add(stock - sold, chances[sold]);
      else soldOut += chances[sold];
      cost +=
        chances[sold] * (sold < stock ? COSTS.holding * (stock - sold) : COSTS.shortage * (sold - stock));
    }
    if (soldOut) out.add(0, soldOut);
    out.endRow(cost);
  }
  function write(first: number, last: number, out: RowSink): void {
    for (let state = first; state < last; state++) {
      for (let order = 0; order <= maxOrder; order++)
        writeDay(Math.min(capacity, state + order), order && COSTS.delivery + COSTS.unit * order, out);
    }
  }
  const successors = Math.min(chances.length, capacity + 1);
  const settings = { discount, minimize: true };
  return {
    stateCount: capacity + 1,
    actionCount: maxOrder + 1,
    successors,
    settings,
    digits: { names: () => ['stock'], base: capacity + 1 },
    write,
  };
}
