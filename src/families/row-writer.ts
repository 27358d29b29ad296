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

/** The variables that a state's number is made of, the lowest digit first. */
interface Digits {
  names(): string[];
  base: number;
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
  digits?: Digits;
  /** Writes the rows of states `first` to `last - 1`. */
  write(first: number, last: number, out: RowSink): void;
}

/** Writes into arrays that are allocated once. */
class RowWriter implements RowSink {
  readonly rowOffsets: Uint32Array;
  readonly targets: Uint32Array | Float64Array;
  readonly probabilities: Float64Array;
  readonly rewards: Float64Array;
  private row = 0;
  private next = 0;

  constructor({ rows, transitions }: ModelSize, isWide: boolean) {
    this.rowOffsets = new Uint32Array(rows + 1);
    this.targets = isWide ? new Float64Array(transitions) : new Uint32Array(transitions);
    this.probabilities = new Float64Array(transitions);
    this.rewards = new Float64Array(rows);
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
}

/** The arrays of states `first` to `last - 1`. Targets keep the model's own numbers, which may be past 32 bits. */
export function writeRange(family: FamilyRows, first: number, last: number) {
  const { stateCount, actionCount, successors, meanSuccessors = successors } = family;
  const states = last - first;
  const rows = states * actionCount;
  const size = {
    states,
    rows,
    transitions: Math.ceil(rows * (states < stateCount ? successors : meanSuccessors)),
  };
  const writer = allocateFor(size, () => new RowWriter(size, stateCount > 2 ** 32));
  const stateOffsets = allocateFor(size, () => new Uint32Array(states + 1));
  for (let state = 1; state <= states; state++) stateOffsets[state] = state * actionCount;
  family.write(first, last, writer);
  const { rowOffsets, rewards } = writer;
  const [targets, probabilities] = [
    writer.targets.subarray(0, rowOffsets[rows]),
    writer.probabilities.subarray(0, rowOffsets[rows]),
  ];
  return { stateOffsets, rowOffsets, targets, probabilities, rewards };
}

function variablesOf(stateCount: number, { names, base }: Digits): Record<string, ArrayLike<number>> {
  const Values = base <= 2 ** 8 ? Uint8Array : base <= 2 ** 16 ? Uint16Array : Uint32Array;
  const digit = (place: number): ArrayLike<number> => {
    const values = new Values(stateCount);
    const period = Math.min(stateCount, place * base);
    for (let state = 0; state < period; state += place) values.fill(state / place, state, state + place);
    for (let done = period; done < stateCount; done *= 2) values.copyWithin(done, 0, done);
    return values;
  };
  return Object.fromEntries(names().map((name, n) => [name, digit(base ** n)]));
}

/** The whole model. */
export function buildFamily(family: FamilyRows): Model<number, number> {
  const { stateCount, digits } = family;
  const arrays = writeRange(family, 0, stateCount);
  return createModel({ ...arrays, ...family.settings, variables: digits && variablesOf(stateCount, digits) });
}
