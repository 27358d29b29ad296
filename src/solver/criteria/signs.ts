import type { AnyModel } from '../../model/model.js';

/** A reward beyond twice its absolute error has a known sign, whatever its relative error adds. */
function doubt({ rewardErrors }: AnyModel, row: number): number {
  return rewardErrors ? 2 * rewardErrors[row] : 0;
}

/** Whether the reward that the user meant could be above 0. */
export function mayGain(model: AnyModel, row: number): boolean {
  return model.rewards[row] > -doubt(model, row);
}

/** Whether the reward that the user meant could be below 0. */
export function mayLose(model: AnyModel, row: number): boolean {
  return model.rewards[row] < doubt(model, row);
}
