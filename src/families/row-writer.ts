import { allocateFor, type ModelSize } from '../model/builders/capacity.js';
import { createModel, type ModelSettings } from '../model/create.js';
import type { Model } from '../model/model.js';

/** Takes rows in order, transition by transition. */
export interface RowSink {
  add(target: number, probability: number): void;
  /** Like `add`, but joins an earlier transition of this row to the same target. For short rows. */
  merge(target: number, probability: number): void;
  endRow(reward: number): void;
}

/** A family's model as a rule for its rows, which can write any range of states by itself. */
export interface FamilyRows {
  stateCount: number;
  /** The rows of every state. */
  actionCount: number;
  /** The most transitions of a row. */
  successors: number;
  /** At least their mean over the whole model, where that is far fewer. */
  meanSuccessors?: number;
  settings: ModelSettings;
  /** Writes the rows of states `first` to `last - 1`. */
  write(first: number, last: number, out: RowSink): void;
}

/** Writes into arrays that are allocated once. */
class RowWriter implements RowSink {
  private readonly stateOffsets: Uint32Array;
  private readonly rowOffsets: Uint32Array;
  private readonly targets: Uint32Array;
  private readonly probabilities: Float64Array;
  private readonly rewards: Float64Array;
  private row = 0;
  private next = 0;

  /** `size.transitions` may be a little more than will be written. */
  constructor(size: ModelSize) {
    const { states, rows, transitions } = size;
    [this.stateOffsets, this.rowOffsets, this.targets, this.probabilities, this.rewards] = allocateFor(
      size,
      () =>
        [
          new Uint32Array(states + 1),
          new Uint32Array(rows + 1),
          new Uint32Array(transitions),
          new Float64Array(transitions),
          new Float64Array(rows),
        ] as const,
    );
    for (let state = 1; state <= states; state++) this.stateOffsets[state] = state * (rows / states);
  }

  add(target: number, probability: number): void {
    this.targets[this.next] = target;
    this.probabilities[this.next++] = probability;
  }

  merge(target: number, probability: number): void {
    let t = this.rowOffsets[this.row];
    while (t < this.next && this.targets[t] !== target) t++;
    if (t < this.next) this.probabilities[t] += probability;
    else this.add(target, probability);
  }

  endRow(reward: number): void {
    this.rewards[this.row++] = reward;
    this.rowOffsets[this.row] = this.next;
  }

  finish(settings: ModelSettings): Model<number, number> {
    const { stateOffsets, rowOffsets, rewards } = this;
    const targets = this.targets.subarray(0, this.next);
    const probabilities = this.probabilities.subarray(0, this.next);
    return createModel({ stateOffsets, rowOffsets, targets, probabilities, rewards, ...settings });
  }
}

/** The whole model. */
export function buildFamily(family: FamilyRows): Model<number, number> {
  const { stateCount: states, actionCount, successors, meanSuccessors = successors } = family;
  const rows = states * actionCount;
  const writer = new RowWriter({ states, rows, transitions: Math.ceil(rows * meanSuccessors) });
  family.write(0, states, writer);
  return writer.finish(family.settings);
}
