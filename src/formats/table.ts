import { Growable } from '../model/builders/growable.js';
import type { Rows } from '../model/model.js';
import { accumulate, groupBy } from './grouping.js';

type Column = Uint8Array | Uint32Array | Float64Array;

/** Transitions in the order of the file. A run is a stretch of them with one state and action. */
export interface Runs {
  states: Uint32Array;
  actions: Uint32Array;
  lines: Uint32Array;
  /** Run k owns transitions `offsets[k]` to `offsets[k + 1] - 1`. */
  offsets: Uint32Array;
  targets: Uint32Array;
  probabilities: Float64Array;
}

/** Collects transitions that come in any order. A file in order costs no more memory than its model. */
export class TransitionTable {
  private readonly states = new Growable(Uint32Array);
  private readonly actions = new Growable(Uint32Array);
  private readonly lines = new Growable(Uint32Array);
  private readonly offsets = new Growable(Uint32Array);
  private readonly targets: Growable<Uint32Array>;
  private readonly probabilities: Growable<Float64Array>;
  private state = -1;
  private action = -1;

  constructor(expectedLength?: number) {
    this.targets = new Growable(Uint32Array, expectedLength);
    this.probabilities = new Growable(Float64Array, expectedLength);
  }

  get length(): number {
    return this.targets.length;
  }

  /** Says whose transitions follow. True if that begins a new run. */
  select(state: number, action: number, line: number): boolean {
    if (state === this.state && action === this.action) return false;
    this.states.push((this.state = state));
    this.actions.push((this.action = action));
    this.lines.push(line);
    this.offsets.push(this.length);
    return true;
  }

  add(target: number, probability: number): void {
    this.targets.push(target);
    this.probabilities.push(probability);
  }

  /** 1 for each state that has been selected. */
  statesWithRows(stateCount: number): Uint8Array {
    const states = this.states.finish();
    const marks = new Uint8Array(stateCount);
    for (let run = 0; run < states.length; run++) marks[states[run]] = 1;
    this.states.append(states);
    return marks;
  }

  finish(): Runs {
    this.offsets.push(this.length);
    return {
      states: this.states.finish(),
      actions: this.actions.finish(),
      lines: this.lines.finish(),
      offsets: this.offsets.finish(),
      targets: this.targets.finish(),
      probabilities: this.probabilities.finish(),
    };
  }
}

export interface Arranged {
  rows: Rows;
  /** For each row, the entry of its first run. */
  perRow(perRun: Uint32Array): Uint32Array;
  /** Puts a column with one entry per transition into the order of the rows, in place. */
  reorder<T extends Column>(column: T): T;
}

function isOrdered({ states, actions }: Runs): boolean {
  for (let run = 1; run < states.length; run++) {
    const step = states[run] - states[run - 1] || actions[run] - actions[run - 1];
    if (step <= 0) return false;
  }
  return true;
}

/** The runs by state, then by action. */
function sortRuns({ states, actions }: Runs, stateCount: number): Uint32Array {
  const { offsets, order } = groupBy(states, stateCount);
  const byAction = (a: number, b: number) => actions[a] - actions[b] || a - b;
  for (let state = 0; state < stateCount; state++)
    order.subarray(offsets[state], offsets[state + 1]).sort(byAction);
  return order;
}

function offsetsOfStates(owners: Uint32Array, stateCount: number): Uint32Array {
  const offsets = new Uint32Array(stateCount + 1);
  for (let row = 0; row < owners.length; row++) offsets[owners[row] + 1]++;
  return accumulate(offsets);
}

function mergeRuns(runs: Runs, stateCount: number): Omit<Arranged, 'rows'> & { rowOffsets: Uint32Array } {
  const { states, actions, offsets } = runs;
  const order = sortRuns(runs, stateCount);
  const [firstRuns, rowOffsets] = [new Growable(Uint32Array), new Growable(Uint32Array)];
  let total = 0;
  order.forEach((run, i) => {
    if (i === 0 || states[run] !== states[order[i - 1]] || actions[run] !== actions[order[i - 1]]) {
      firstRuns.push(run);
      rowOffsets.push(total);
    }
    total += offsets[run + 1] - offsets[run];
  });
  rowOffsets.push(total);
  const first = firstRuns.finish();
  const scratch = new Float64Array(total);
  return {
    rowOffsets: rowOffsets.finish(),
    perRow: (perRun) => first.map((run) => perRun[run]),
    reorder(column) {
      scratch.set(column);
      for (let i = 0, to = 0; i < order.length; i++) {
        for (let t = offsets[order[i]]; t < offsets[order[i] + 1]; t++) column[to++] = scratch[t];
      }
      return column;
    },
  };
}

/** Makes one row of each state and action, in ascending order of both. */
export function arrange(runs: Runs, stateCount: number): Arranged {
  const same = <T>(column: T): T => column;
  const { rowOffsets, perRow, reorder } = isOrdered(runs)
    ? { rowOffsets: runs.offsets, perRow: same, reorder: same }
    : mergeRuns(runs, stateCount);
  const stateOffsets = offsetsOfStates(perRow(runs.states), stateCount);
  const [targets, probabilities] = [reorder(runs.targets), reorder(runs.probabilities)];
  return { rows: { stateOffsets, rowOffsets, targets, probabilities }, perRow, reorder };
}
