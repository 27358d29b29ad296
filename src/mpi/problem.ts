import type { StoredSystem } from '../backends/system.js';
import { rewardScaleOf } from '../backends/webgpu/reward-scale.js';
import type { AnyModel } from '../model/model.js';
import { scaleModel, type Problem } from '../solver/core/problem.js';
import { heldStates, type Block } from './blocks/block.js';
import { lengthOf } from './blocks/partition.js';
import type { World } from './world/world.js';

/** Scales each block. The problem describes the whole model, apart from its weights; the system is the rank's own. */
export function scaleBlock(
  world: World,
  block: Block,
  model?: AnyModel,
): { problem: Problem; system?: StoredSystem } {
  const own = model && scaleModel(heldStates(model, block));
  const all = world.poll(
    own
      ? [own.rho, own.rhoStar, own.rewardBound, rewardScaleOf(own.system), own.flow! * lengthOf(block)]
      : [0, Infinity, 0, 0, 0],
  );
  const rewardScale = all.max(3);
  return {
    problem: {
      system: { rewardScale },
      stateCount: block.size.states,
      rowCount: block.size.rows,
      sign: block.minimize ? -1 : 1,
      weights: model?.weights,
      rho: all.max(0),
      rhoStar: all.min(1),
      rewardBound: all.max(2),
      flow: all.sum(4) / block.size.states,
    },
    // Not a copy, which would compute the arrays that the system makes only on demand.
    system: own && Object.assign(own.system, { rewardScale }),
  };
}
