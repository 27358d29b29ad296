import { evaluate, statesOf } from '../languages/explore/evaluate.js';
import type { Space } from '../languages/explore/explore.js';
import { namesOf } from '../languages/explore/names.js';
import { createModel } from '../model/create.js';
import type { Subject } from './subject.js';

/** The subject that a PRISM or JANI source is, once explored. */
export function exploredSubject(space: Space): Subject {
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
