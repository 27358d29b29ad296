import type { Rows } from '../../model/model.js';

/**
 * Colours the states from `first` to `end` for Gauss-Seidel. A state's wave is one more than that of its latest
 * neighbour before it, so doing the waves in turn would equal a sequential pass. The colour is the wave modulo
 * `count`: a pass of `count` dispatches then carries news that many steps, where red and black would carry it two.
 * Neighbours may share a colour; they then read each other's old values.
 */
export function colourStates(rows: Rows, first: number, end: number, count: number): Uint8Array {
  const { stateOffsets, rowOffsets, targets } = rows;
  const size = end - first;
  const waves = new Int32Array(size);
  const colours = new Uint8Array(size);
  for (let i = 0; i < size; i++) {
    const [from, to] = [rowOffsets[stateOffsets[first + i]], rowOffsets[stateOffsets[first + i + 1]]];
    let wave = waves[i];
    for (let t = from; t < to; t++) {
      const j = targets[t] - first;
      if (j >= 0 && j < i && waves[j] >= wave) wave = waves[j] + 1;
    }
    for (let t = from; t < to; t++) {
      const j = targets[t] - first;
      if (j > i && j < size && waves[j] <= wave) waves[j] = wave + 1;
    }
    waves[i] = wave;
    colours[i] = wave % count;
  }
  return colours;
}
