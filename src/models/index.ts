export { gridModel, type GridOptions } from './grid.js';
export { perishableModel, type PerishableOptions } from './perishable.js';
export { randomModel, type RandomOptions } from './random.js';
export { tandemModel, type TandemOptions } from './tandem.js';
