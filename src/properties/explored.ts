import { evaluate, statesOf } from '../languages/explore/evaluate.js';
import { explore, type Space } from '../languages/explore/explore.js';
import { namesOf } from '../languages/explore/names.js';
import { Unfinished } from '../languages/explore/watch.js';
import type { System } from '../languages/form/types.js';
import { createModel } from '../model/create.js';
import type { Needs } from './needs.js';
import type { Subject } from './subject.js';
import type { PropertyOptions } from './types.js';

/** Up to here, which takes seconds, a model is explored whole, so that its size is the one that other tools report. */
const WHOLE_UP_TO = 2 ** 22;

async function exploreFor(
  system: System,
  { rewards, settled }: Needs,
  options: PropertyOptions,
  deadline: number,
): Promise<Space> {
  const { maxStates = Infinity, signal, onExplore: onProgress, policies } = options;
  const run = (part: System, most: number) =>
    explore(part, rewards, {
      maxStates: most,
      signal,
      onProgress,
      timeLimitMs: deadline - performance.now(),
    });
  if (!settled || policies) return run(system, maxStates);
  try {
    return await run(system, Math.min(maxStates, WHOLE_UP_TO));
  } catch (error) {
    if (!(error instanceof Unfinished) || error.status !== 'state-limit') throw error;
  }
  const notice = 'The model is large, so it was not explored beyond the states that decide every property.';
  return run({ ...system, settled, notices: [...system.notices, notice] }, maxStates);
}

/** The subject that a PRISM or JANI source is, once explored. */
export async function exploredSubject(
  system: System,
  needs: Needs,
  options: PropertyOptions,
  deadline: number,
): Promise<Subject> {
  const space = await exploreFor(system, needs, options, deadline);
  const { stateOffsets, rowOffsets, targets, probabilities, durations, columns, notices } = space;
  const rewards = new Float64Array(rowOffsets.length - 1);
  const checked = createModel({
    stateOffsets,
    rowOffsets,
    targets,
    probabilities,
    rewards,
    ...namesOf(space),
  });
  const base = { ...checked, durations, relativeError: checked.relativeError + space.relativeError };
  const states = statesOf(space);
  return {
    states,
    stateCount: states.count,
    transitionCount: targets.length,
    notices,
    model: (minimize, reward) => ({ ...base, minimize, ...(reward && columns.get(reward)) }),
    stateValues: ({ exit }) => evaluate(exit, states, new Float64Array(states.count)),
  };
}
