export { gridFormula, gridModel, type GridOptions } from './grid.js';
export { perishableFormula, perishableModel, type PerishableOptions } from './perishable.js';
export { randomModel, type RandomOptions } from './random.js';
export { tandemFormula, tandemModel, type TandemOptions } from './tandem.js';
