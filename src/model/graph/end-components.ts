import type { Graph, Mask } from './graph.js';
import { finish, type Steps } from './steps.js';
import { StrongComponents } from './strong-components.js';

/** Maximal end components: the largest sets of states in which a policy can stay for ever and visit every member. */
export interface Components {
  count: number;
  /** The component of each state, or −1. */
  of: Int32Array;
  /** The rows that stay within their state's component. */
  inner: Mask;
}

const NONE = -1;
const OPEN = -2;
/** A local search first looks at this many rows and edges, then at `GROWTH` times more on each retry. */
const FIRST_BUDGET = 32;
const GROWTH = 4;
/** What a local search may spend for each unit of a closed set that it finds: its retries, and some that fail. */
const REFUND = 16;
/** The rows and edges between two chances to pause. */
const SLICE = 2 ** 20;

/**
 * Cuts the rows that leave a strongly connected component until none does. Whole passes alone are quadratic on a
 * chain of small loops, as each frees only the last loop. So between passes we search near the cuts for small closed
 * sets, for as long as that pays.
 */
class Decomposition implements Components {
  count = 0;
  readonly of: Int32Array;
  readonly inner: Mask;
  private readonly graph: Graph;
  private readonly strong: StrongComponents;
  /** The number of inner rows of each state. */
  private readonly degrees: Uint32Array;
  /** The states of the current pass or search. */
  private readonly part: Uint32Array;
  private readonly marks: Mask;
  /** States that have lost their last row. */
  private readonly emptied: number[] = [];
  /** States that have lost a row, by the number of searches from them that failed. */
  private suspects: number[][] = [[]];

  constructor(graph: Graph, rows: Mask) {
    const { stateCount, owners, ending } = graph;
    this.graph = graph;
    this.strong = new StrongComponents(graph);
    this.of = new Int32Array(stateCount).fill(NONE);
    this.inner = new Uint8Array(rows.length);
    this.degrees = new Uint32Array(stateCount);
    this.part = new Uint32Array(stateCount);
    this.marks = new Uint8Array(stateCount);
    for (let row = 0; row < rows.length; row++) {
      if (!rows[row] || ending[row]) continue;
      this.inner[row] = 1;
      this.degrees[owners[row]]++;
      this.of[owners[row]] = OPEN;
    }
  }

  *run(): Steps<void> {
    const { stateCount, stateOffsets, edgeOffsets } = this.graph;
    const { of, part } = this;
    if (!of.includes(OPEN)) return;
    this.cutDeadEnds();
    this.dropEmptied();
    for (;;) {
      let size = 0;
      let edges = 0;
      for (let state = 0; state < stateCount; state++) {
        if (of[state] !== OPEN) continue;
        part[size++] = state;
        edges += edgeOffsets[stateOffsets[state + 1]] - edgeOffsets[stateOffsets[state]];
      }
      if (size === 0) return;
      this.suspects = [[]];
      yield;
      this.split(size);
      yield* this.searchNearCuts(edges);
    }
  }

  /** Cuts the rows that lead to a state with none. From the end, since then one pass frees most chains. */
  private cutDeadEnds(): void {
    const { edgeOffsets, targets } = this.graph;
    const { inner, degrees } = this;
    for (let row = inner.length - 1; row >= 0; row--) {
      for (let edge = edgeOffsets[row]; inner[row] && edge < edgeOffsets[row + 1]; edge++) {
        if (!degrees[targets[edge]]) this.cut(row);
      }
    }
  }

  private cut(row: number): void {
    const owner = this.graph.owners[row];
    this.inner[row] = 0;
    const list = --this.degrees[owner] ? this.suspects[0] : this.emptied;
    if (list.length === 0 || list[list.length - 1] !== owner) list.push(owner);
  }

  /** No row from outside a closed set into it can be part of an end component. */
  private cutRowsInto(state: number): void {
    const { owners } = this.graph;
    const { incomingOffsets, incoming } = this.graph.reversed();
    for (let n = incomingOffsets[state]; n < incomingOffsets[state + 1]; n++) {
      const row = incoming[n];
      if (this.inner[row] && this.of[owners[row]] === OPEN) this.cut(row);
    }
  }

  private dropEmptied(): void {
    while (this.emptied.length) {
      const state = this.emptied.pop()!;
      this.of[state] = NONE;
      this.cutRowsInto(state);
    }
  }

  /** Cuts the rows of a state that leave its strongly connected component, and says whether there were any. */
  private cutLeavingRows(state: number): boolean {
    const { stateOffsets, edgeOffsets, targets } = this.graph;
    const { leaders } = this.strong;
    const before = this.degrees[state];
    for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++) {
      for (let edge = edgeOffsets[row]; this.inner[row] && edge < edgeOffsets[row + 1]; edge++) {
        if (leaders[targets[edge]] !== leaders[state]) this.cut(row);
      }
    }
    return this.degrees[state] < before;
  }

  /** Splits the closed set in `part`. A strongly connected component that no row leaves is an end component. */
  private split(size: number): void {
    const { of, part, marks: leaking } = this;
    const { leaders } = this.strong;
    this.strong.label(part, size, this.inner);
    for (let n = 0; n < size; n++) if (this.cutLeavingRows(part[n])) leaking[leaders[part[n]]] = 1;
    for (let n = 0; n < size; n++) {
      const leader = leaders[part[n]];
      if (leaking[leader]) continue;
      if (of[leader] === OPEN) of[leader] = this.count++;
      of[part[n]] = of[leader];
    }
    for (let n = 0; n < size; n++) {
      leaking[part[n]] = 0;
      if (of[part[n]] !== OPEN) this.cutRowsInto(part[n]);
    }
    this.dropEmptied();
  }

  /** Puts all that follows from a state in `part` and returns its size, or 0 if that takes more than the budget. */
  private closure(start: number, budget: number): number {
    const { stateOffsets, edgeOffsets, targets } = this.graph;
    const { part, marks: seen } = this;
    let size = 0;
    part[size++] = start;
    seen[start] = 1;
    for (let n = 0; n < size && budget >= 0; n++) {
      for (let row = stateOffsets[part[n]]; row < stateOffsets[part[n] + 1] && --budget >= 0; row++) {
        if (!this.inner[row]) continue;
        for (let edge = edgeOffsets[row]; edge < edgeOffsets[row + 1] && --budget >= 0; edge++) {
          if (seen[targets[edge]]) continue;
          seen[targets[edge]] = 1;
          part[size++] = targets[edge];
        }
      }
    }
    for (let n = 0; n < size; n++) seen[part[n]] = 0;
    return budget < 0 ? 0 : size;
  }

  /**
   * Every size of search gets the same effort. Finishing the small ones first would try each state of a large closed
   * set many times over before one search is large enough to find it.
   */
  private *searchNearCuts(credit: number): Steps<void> {
    const { suspects } = this;
    const spent: number[] = [];
    for (let effort = 0; credit > 0;) {
      let level = -1;
      for (let n = 0, least = Infinity; n < suspects.length; n++) {
        const after = (spent[n] ?? 0) + FIRST_BUDGET * GROWTH ** n;
        if (suspects[n].length && after < least) [level, least] = [n, after];
      }
      if (level < 0) return;
      const state = suspects[level].pop()!;
      if (this.of[state] !== OPEN) continue;
      const budget = FIRST_BUDGET * GROWTH ** level;
      const size = this.closure(state, budget);
      if (size) {
        this.split(size);
        credit += REFUND * budget;
        spent.length = 0;
      } else {
        (suspects[level + 1] ??= []).push(state);
        credit -= budget;
        spent[level] = (spent[level] ?? 0) + budget;
      }
      if ((effort += budget) < SLICE) continue;
      effort = 0;
      yield;
    }
  }
}

/** The maximal end components that these rows form. A row that may end is in none. */
export function* seekEndComponents(graph: Graph, rows: Mask): Steps<Components> {
  const decomposition = new Decomposition(graph, rows);
  yield* decomposition.run();
  const { count, of, inner } = decomposition;
  return { count, of, inner };
}

/** The same, without a pause. */
export function endComponents(graph: Graph, rows: Mask): Components {
  return finish(seekEndComponents(graph, rows));
}

/** The components with a member that owns one of these rows. */
export function componentsWith({ owners }: Graph, { count, of }: Components, rows: Mask): Mask {
  const found = new Uint8Array(count);
  for (let row = 0; row < rows.length; row++)
    if (rows[row] && of[owners[row]] >= 0) found[of[owners[row]]] = 1;
  return found;
}
