import type { Graph, Mask } from './graph.js';

/** The visit number of a state whose component is known. It is above all others, so a minimum ignores it. */
const DONE = 0xffffffff;

/** Tarjan's algorithm with its own stack. The arrays are kept, so a call costs only as much as the part it visits. */
export class StrongComponents {
  /** After `label`: the same member for all states of one component. */
  readonly leaders: Uint32Array;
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

  private search(root: number, rows: Mask): void {
    const { stateOffsets, edgeOffsets, targets, owners } = this.graph;
    const { leaders, visits, waiting, pathRows, pathEdges, pathLows } = this;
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
        if (low === visits[state]) {
          while (height >= low) {
            const member = waiting[--height];
            visits[member] = DONE;
            leaders[member] = state;
          }
        }
        if (depth-- === 0) return;
        row = pathRows[depth];
        edge = pathEdges[depth];
        low = Math.min(low, pathLows[depth]);
        state = owners[row];
      } else if (!rows[row] || edge === edgeOffsets[row + 1]) {
        edge = edgeOffsets[++row];
      } else if (visits[targets[edge]]) {
        const visit = visits[targets[edge++]];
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
