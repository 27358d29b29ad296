import type { Components } from '../../model/graph/end-components.js';
import { isEdge, type Graph, type Mask } from '../../model/graph/graph.js';
import type { AnyModel } from '../../model/model.js';
import { above, sumError, sumRange, UNDERFLOW, UNIT } from '../../rounding.js';

/** A reward for each row, with its absolute error. */
export type Earnings = Pick<AnyModel, 'rewards' | 'rewardErrors'>;

/** Which part of a model to keep. A transition to a state that is not kept ends the process. */
export interface Selection {
  states: Mask;
  /** Allowed rows only. Those of states that are not kept are ignored. */
  rows: Mask;
  /** Each of these that is kept becomes one state, without its inner rows. */
  merged?: Components;
  /** Gives each merged state a last row that ends at once and earns 0: staying there for ever. */
  mayStay?: boolean;
  /** In place of the model's own. It is not called when no state is kept. */
  earnings?: () => Earnings;
  /** Leaves self-loops as they are, for a criterion that counts steps. */
  keepLoops?: boolean;
}

/** A smaller model, and where it came from. */
export interface Quotient {
  model: AnyModel;
  /** The new state of each old one, or −1. */
  classes: Int32Array;
  /** The old row of each new one, or `STAY`. */
  origins: Uint32Array;
}

export const STAY = 0xffffffff;

/** A self-loop stays when leaving it is rarer than this, or earns more than the reciprocal: far from f64's ends. */
const RAREST_EXIT = 2 ** -500;

/** The mass of a row that is known to end, however slightly. */
export function fadingMass(computed: number): number {
  return Math.min(computed, 1 - UNIT);
}

/** Numbers the new states, and notes the first old state of each. */
function classify({ states, merged }: Selection): { classes: Int32Array; firsts: Uint32Array } {
  const classes = new Int32Array(states.length).fill(-1);
  const ofComponent = new Int32Array(merged?.count ?? 0).fill(-1);
  const firsts = new Uint32Array(states.length);
  let count = 0;
  for (let state = 0; state < states.length; state++) {
    if (!states[state]) continue;
    const component = merged ? merged.of[state] : -1;
    const known = component >= 0 && ofComponent[component] >= 0;
    classes[state] = known ? ofComponent[component] : count;
    if (component >= 0) ofComponent[component] = classes[state];
    if (!known) firsts[count++] = state;
  }
  return { classes, firsts: firsts.subarray(0, count) };
}

/** A counting sort of the kept rows by their new state. */
function arrangeRows(
  { owners }: Graph,
  { rows, merged, mayStay }: Selection,
  classes: Int32Array,
  count: number,
): { stateOffsets: Uint32Array; origins: Uint32Array } {
  const isKept = (row: number) => rows[row] && classes[owners[row]] >= 0 && !merged?.inner[row];
  const stateOffsets = new Uint32Array(count + 1);
  for (let state = 0; mayStay && merged && state < classes.length; state++) {
    if (merged.of[state] >= 0 && classes[state] >= 0) stateOffsets[classes[state] + 1] = 1;
  }
  for (let row = 0; row < rows.length; row++) if (isKept(row)) stateOffsets[classes[owners[row]] + 1]++;
  for (let state = 0; state < count; state++) stateOffsets[state + 1] += stateOffsets[state];
  const origins = new Uint32Array(stateOffsets[count]).fill(STAY);
  const next = stateOffsets.slice();
  for (let row = 0; row < rows.length; row++) if (isKept(row)) origins[next[classes[owners[row]]]++] = row;
  return { stateOffsets, origins };
}

/** Copies rows into the quotient, with true probabilities: scaled, and times their own discounts. */
class RowWriter {
  readonly rowOffsets: Uint32Array;
  readonly targets: Uint32Array;
  readonly probabilities: Float64Array;
  readonly rewards: Float64Array;
  readonly rewardErrors?: Float64Array;
  readonly rowMasses: Float64Array;
  /** The relative error of what is written. */
  readonly relativeError: number;
  private readonly graph: Graph;
  private readonly selection: Selection;
  private readonly earnings: Earnings;
  private readonly classes: Int32Array;

  constructor(graph: Graph, selection: Selection, classes: Int32Array, origins: Uint32Array) {
    const { rowOffsets, relativeError } = graph.model;
    let room = 0;
    let longest = 0;
    for (let row = 0; row < origins.length; row++) {
      const length = origins[row] === STAY ? 0 : rowOffsets[origins[row] + 1] - rowOffsets[origins[row]];
      room += length;
      if (length > longest) longest = length;
    }
    this.graph = graph;
    this.selection = selection;
    this.earnings = (origins.length > 0 && selection.earnings?.()) || graph.model;
    this.classes = classes;
    this.rowOffsets = new Uint32Array(origins.length + 1);
    this.targets = new Uint32Array(room);
    this.probabilities = new Float64Array(room);
    this.rewards = new Float64Array(origins.length);
    this.rewardErrors = this.earnings.rewardErrors && new Float64Array(origins.length);
    this.rowMasses = new Float64Array(origins.length);
    // The old error enters a numerator and the sum below it. One u for the division, one for second-order terms.
    this.relativeError = 2 * relativeError + sumError(longest) + 2 * UNIT;
  }

  write(row: number, origin: number, home: number): void {
    const from = this.rowOffsets[row];
    this.rowOffsets[row + 1] = from;
    if (origin === STAY) return;
    const reward = this.earnings.rewards[origin];
    const error = this.earnings.rewardErrors?.[origin] ?? 0;
    let exit = this.exitProbability(origin, home, from);
    const solved = exit >= RAREST_EXIT && (Math.abs(reward) + error) * RAREST_EXIT < exit;
    if (!solved) exit = 1;
    const fades = this.copy(row, origin, solved ? home : -1, exit) || this.graph.ending[origin];
    this.rowMasses[row] = fades
      ? fadingMass(sumRange(this.probabilities, from, this.rowOffsets[row + 1]))
      : 1;
    this.rewards[row] = reward / exit;
    if (error) this.rewardErrors![row] = above((error / exit) * (1 + 2 * this.relativeError)) + UNDERFLOW;
  }

  /**
   * The probability of not returning home at once, or 0 if the row has no self-loop to solve out. It is the sum of
   * the other transitions: 1 minus the loop would cancel. A row that may end has no such sum, so it is left alone.
   */
  private exitProbability(origin: number, home: number, scratch: number): number {
    if (this.selection.keepLoops || this.graph.ending[origin]) return 0;
    const { rowOffsets, targets, probabilities, rowScales } = this.graph.model;
    let end = scratch;
    for (let t = rowOffsets[origin]; t < rowOffsets[origin + 1]; t++) {
      if (this.classes[targets[t]] !== home) this.probabilities[end++] = probabilities[t] * rowScales[origin];
    }
    const loops = end - scratch < rowOffsets[origin + 1] - rowOffsets[origin];
    return loops ? sumRange(this.probabilities, scratch, end) : 0;
  }

  /** Copies all transitions but those to `skipped`, and says whether any led out of the kept states. */
  private copy(row: number, origin: number, skipped: number, divisor: number): boolean {
    const { rowOffsets, targets, probabilities, rowScales, transitionDiscounts } = this.graph.model;
    let end = this.rowOffsets[row];
    let leaves = false;
    for (let t = rowOffsets[origin]; t < rowOffsets[origin + 1]; t++) {
      if (!isEdge(this.graph.model, t)) continue;
      const p = probabilities[t] * rowScales[origin] * (transitionDiscounts ? transitionDiscounts[t] : 1);
      const target = this.classes[targets[t]];
      if (target < 0) leaves = true;
      else if (target !== skipped) {
        this.targets[end] = target;
        // A product that underflowed must stay an edge: it may lead to an infinite value.
        this.probabilities[end++] = Math.max(p / divisor, Number.MIN_VALUE);
      }
    }
    this.rowOffsets[row + 1] = end;
    return leaves;
  }
}

/**
 * The selected part as a model of its own. A row that returns to its state with probability q is replaced by
 * "repeat until it leaves", which divides its reward and other transitions by 1 − q and keeps every total.
 */
export function quotientOf(graph: Graph, selection: Selection): Quotient {
  const { classes, firsts } = classify(selection);
  const count = firsts.length;
  const { states: names, discount, minimize } = graph.model;
  const { stateOffsets, origins } = arrangeRows(graph, selection, classes, count);
  const writer = new RowWriter(graph, selection, classes, origins);
  for (let state = 0, row = 0; state < count; state++) {
    for (; row < stateOffsets[state + 1]; row++) writer.write(row, origins[row], state);
  }
  const { rowOffsets, rewards, rewardErrors, rowMasses, relativeError } = writer;
  const model: AnyModel = {
    kind: 'stored',
    stateCount: count,
    stateOffsets,
    rowOffsets,
    targets: writer.targets.subarray(0, rowOffsets[origins.length]),
    probabilities: writer.probabilities.subarray(0, rowOffsets[origins.length]),
    rewards,
    rewardErrors,
    rowScales: new Float64Array(origins.length).fill(1),
    rowMasses,
    relativeError,
    discount,
    minimize,
    states: names ? Array.from(firsts, (state) => names[state]) : firsts,
    notices: [],
  };
  return { model, classes, origins };
}
