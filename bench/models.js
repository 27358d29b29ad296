import {
  gridModel,
  inventoryModel,
  perishableModel,
  queuesModel,
  randomModel,
  tandemModel,
} from 'wessels/models';
import { shapes } from './shapes.js';

export const families = {
  random: randomModel,
  perishable: perishableModel,
  tandem: tandemModel,
  grid: gridModel,
};

/** The methods were not tuned on these. */
export const untuned = { queues: queuesModel, inventory: inventoryModel };

/** What is asked of a model, beside the tolerance. */
export const criterionOf = (name) => (name === 'inventory' ? { average: true } : {});

export const TOLERANCE = 1e-3;

/** A family, with these parameters, or one of the other shapes. */
export function makeModel({ name, parameters }) {
  return (families[name] ?? untuned[name] ?? shapes[name])(parameters);
}

/** What a user would have in memory before calling `createModel`. */
export function arraysOf({ stateOffsets, rowOffsets, targets, probabilities, rewards, discount, minimize }) {
  return { stateOffsets, rowOffsets, targets, probabilities, rewards, discount, minimize };
}
