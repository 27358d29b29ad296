import type { Mask } from '../model/graph/graph.js';
import type { Model } from '../model/model.js';
import { lazyList } from '../model/states/lazy-list.js';

/** The model in which each state without actions has one that stays and earns nothing, as PRISM and Storm add it. */
export function withSelfLoops(model: Model): Model {
  const { stateCount, actions } = model;
  /** For each new row the old one, or −1 less its state. */
  const origins: number[] = [];
  const stateOffsets = new Uint32Array(stateCount + 1);
  if (model.stateOffsets.every((offset, state) => offset !== model.stateOffsets[state + 1])) return model;
  for (let state = 0; state < stateCount; state++) {
    const [from, to] = [model.stateOffsets[state], model.stateOffsets[state + 1]];
    for (let row = from; row < to; row++) origins.push(row);
    stateOffsets[state + 1] = from === to ? origins.push(-1 - state) : origins.length;
  }
  const rowOffsets = new Uint32Array(origins.length + 1);
  const targets = new Uint32Array(model.targets.length + origins.length - model.rewards.length);
  const probabilities = new Float64Array(targets.length).fill(1);
  origins.forEach((origin, row) => {
    let next = rowOffsets[row];
    if (origin < 0) targets[next++] = -1 - origin;
    for (let t = model.rowOffsets[origin]; origin >= 0 && t < model.rowOffsets[origin + 1]; t++, next++) {
      targets[next] = model.targets[t];
      probabilities[next] = model.probabilities[t];
    }
    rowOffsets[row + 1] = next;
  });
  const perRow = (values: Float64Array, ofLoop: number) =>
    Float64Array.from(origins, (row) => (row < 0 ? ofLoop : values[row]));
  return {
    ...model,
    stateOffsets,
    rowOffsets,
    targets,
    probabilities,
    rewards: perRow(model.rewards, 0),
    rowScales: perRow(model.rowScales, 1),
    rewardErrors: model.rewardErrors && perRow(model.rewardErrors, 0),
    durations: model.durations && perRow(model.durations, 1),
    actions:
      actions && lazyList(origins.length, (row) => (origins[row] < 0 ? 'deadlock' : actions[origins[row]])),
  };
}

/** The model in which every action of these states stays there. */
export function absorbing(model: Model, states: Mask): Model {
  if (!states.includes(1)) return model;
  const { stateOffsets, rowOffsets } = model;
  const targets = model.targets.slice();
  for (let state = 0; state < states.length; state++) {
    if (states[state])
      targets.fill(state, rowOffsets[stateOffsets[state]], rowOffsets[stateOffsets[state + 1]]);
  }
  return { ...model, targets };
}
