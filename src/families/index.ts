export { gridFormula, gridModel, type GridOptions } from './grid.js';
export { inventoryModel, type InventoryOptions } from './inventory.js';
export { perishableFormula, perishableModel, type PerishableOptions } from './perishable.js';
export { queuesModel, type QueuesOptions } from './queues.js';
export { randomModel, type RandomOptions } from './random.js';
export { tandemFormula, tandemModel, type TandemOptions } from './tandem.js';
