import type { Graph, Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';

type Earned = Pick<AnyModel, 'rewards' | 'rewardErrors' | 'minimize'>;

/** A reward beyond twice its absolute error has a known sign, whatever its relative error adds. */
function doubt({ rewardErrors }: Earned, row: number): number {
  return rewardErrors ? 2 * rewardErrors[row] : 0;
}

/** Whether the reward that the user meant could be better than none: above 0, or below it when minimising. */
export function mayGain(model: Earned, row: number): boolean {
  return (model.minimize ? -model.rewards[row] : model.rewards[row]) > -doubt(model, row);
}

/** Whether it could be worse than none. */
export function mayLose(model: Earned, row: number): boolean {
  return (model.minimize ? -model.rewards[row] : model.rewards[row]) < doubt(model, row);
}

/** Whether any of these rows, of these states, may gain, and whether any may lose. */
export function signsOf(
  { model, owners }: Graph,
  rows: Mask,
  states: Mask,
  { rewards, rewardErrors }: Omit<Earned, 'minimize'> = model,
): { gains: boolean; losses: boolean } {
  const earned = { rewards, rewardErrors, minimize: model.minimize };
  let gains = false;
  let losses = false;
  for (let row = 0; row < rows.length; row++) {
    if (!rows[row] || !states[owners[row]]) continue;
    gains ||= mayGain(earned, row);
    losses ||= mayLose(earned, row);
  }
  return { gains, losses };
}
