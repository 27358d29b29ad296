import type { Graph, Mask } from './graph.js';
import { groupsOf, type Groups } from './groups.js';

/** The visit number of a state whose component is known. It is above all others, so a minimum ignores it. */
const DONE = 0xffffffff;

const RETURNED_TO = 1;
const FINISHED = 2;

/** Components, each after all that it leads to. */
export interface Ordered extends Groups {
  /** Within a component, a state comes after all its successors but these. */
  returns: Mask;
}

/** Tarjan's algorithm with its own stack. The arrays are kept, so a call costs only as much as the part it visits. */
export class StrongComponents {
  /** After `label`: the same member for all states of one component. */
  readonly leaders: Uint32Array;
  /** During `inOrder`: what it finds, with the states in the order in which the search finished them. */
  private found?: { count: number; of: Int32Array; marks: Uint8Array; finished: number };
  private readonly graph: Graph;
  private readonly visits: Uint32Array;
  private readonly waiting: Uint32Array;
  // By depth of the search: the row and edge it stands at, and the earliest visit that it has seen.
  private readonly pathRows: Uint32Array;
  private readonly pathEdges: Uint32Array;
  private readonly pathLows: Uint32Array;

  constructor(graph: Graph) {
    const perState = () => new Uint32Array(graph.stateCount);
    this.graph = graph;
    this.leaders = perState();
    this.visits = perState();
    this.waiting = perState();
    this.pathRows = perState();
    this.pathEdges = perState();
    this.pathLows = perState();
  }

  /** Finds the components of the first `count` states, which the rows must not leave. */
  label(states: Uint32Array, count: number, rows: Mask): void {
    for (let n = 0; n < count; n++) this.visits[states[n]] = 0;
    for (let n = 0; n < count; n++) if (!this.visits[states[n]]) this.search(states[n], rows);
  }

  /** The components of these states, each after all that it leads to. Edges to other states do not count. */
  inOrder(states: Mask, rows: Mask): Ordered {
    const { visits, leaders } = this;
    const found = {
      count: 0,
      of: new Int32Array(states.length).fill(-1),
      marks: new Uint8Array(states.length),
      finished: 0,
    };
    this.found = found;
    for (let state = 0; state < states.length; state++) if (!states[state]) visits[state] = DONE;
    for (let state = 0; state < states.length; state++) if (!visits[state]) this.search(state, rows);
    for (let state = 0; state < states.length; state++) found.marks[state] &= RETURNED_TO;
    return { ...groupsOf(found, leaders.subarray(0, found.finished)), returns: found.marks };
  }

  private search(root: number, rows: Mask): void {
    const { stateOffsets, edgeOffsets, targets, owners } = this.graph;
    const { leaders, found, visits, waiting, pathRows, pathEdges, pathLows } = this;
    let depth = 0;
    let height = 0;
    let state = root;
    let row = stateOffsets[state];
    let edge = edgeOffsets[row];
    // A state's place among the waiting ones serves as its visit number.
    waiting[height++] = state;
    let low = (visits[state] = height);
    for (;;) {
      if (row === stateOffsets[state + 1]) {
        if (found) {
          found.marks[state] |= FINISHED;
          leaders[found.finished++] = state;
        }
        if (low === visits[state]) {
          while (height >= low) {
            const member = waiting[--height];
            visits[member] = DONE;
            if (found) found.of[member] = found.count;
            else leaders[member] = state;
          }
          if (found) found.count++;
        }
        if (depth-- === 0) return;
        row = pathRows[depth];
        edge = pathEdges[depth];
        low = Math.min(low, pathLows[depth]);
        state = owners[row];
      } else if (!rows[row] || edge === edgeOffsets[row + 1]) {
        edge = edgeOffsets[++row];
      } else if (visits[targets[edge]]) {
        const target = targets[edge++];
        const visit = visits[target];
        if (found && visit !== DONE && target !== state) found.marks[target] ||= RETURNED_TO;
        if (visit < low) low = visit;
      } else {
        pathRows[depth] = row;
        pathEdges[depth] = edge + 1;
        pathLows[depth++] = low;
        state = waiting[height++] = targets[edge];
        low = visits[state] = height;
        row = stateOffsets[state];
        edge = edgeOffsets[row];
      }
    }
  }
}

export function componentsInOrder(graph: Graph, states: Mask, rows: Mask): Ordered {
  return new StrongComponents(graph).inOrder(states, rows);
}
