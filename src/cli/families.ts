import { gridModel, perishableModel, randomModel, tandemModel } from '../models/index.js';
import type { Model } from '../node/index.js';

/** The models of `--family`. What is not given takes the family's own default. */
export const FAMILIES: Record<string, (size?: number, discount?: number) => Model> = {
  grid: (side, discount) => gridModel({ side, discount }),
  tandem: (side, discount) => tandemModel({ side, discount }),
  perishable: (maxOrder, discount) => perishableModel({ maxOrder, discount }),
  random: (states, discount) => randomModel({ states, discount }),
};
