import { steer } from '../../model/graph/attractors.js';
import type { Graph, Mask } from '../../model/graph/graph.js';
import { atLeast, type Block } from './block.js';
import type { Bounds, Outline } from './outline.js';
import { Repeats } from './repeats.js';
import { OUTSIDE, RowReader } from './row-reader.js';

/** The origin of a row that stays in a merged set for ever. */
export const STAY = 0xffffffff;
const NONE = -1;

/** Which rows go into blocks. `countsSteps` leaves self-loops as they are. */
export type Selection = Pick<Outline, 'rows' | 'merged' | 'staying' | 'earnings'> & { countsSteps?: boolean };

/** Makes one block after another in the same arrays, and carries the blocks' policies back to the model. */
export class BlockBuilder {
  readonly reader: RowReader;
  /** The model's row behind each row of the present block, or `STAY`. */
  origins = new Uint32Array(0);
  private readonly graph: Graph;
  private readonly selection: Selection;
  /** The members of merged sets that own their set's chosen row. */
  private readonly leavers: Mask;
  private readonly placeOfSet: Int32Array;
  private readonly repeats = new Repeats();
  private members: Uint32Array = new Uint32Array(0);
  /** The members at each place, as linked lists of their positions in `members`. */
  private firstAt = new Int32Array(0);
  private nextAfter = new Int32Array(0);
  private stateOffsets = new Uint32Array(0);
  private rowOffsets = new Uint32Array(0);
  private exits = new Float64Array(0);
  private exitErrors = new Float64Array(0);
  private low = new Float64Array(0);
  private high = new Float64Array(0);

  constructor(graph: Graph, selection: Selection, known: Bounds) {
    this.graph = graph;
    this.selection = selection;
    this.reader = new RowReader(graph, selection.earnings ?? graph.model, known);
    this.leavers = new Uint8Array(graph.stateCount);
    this.placeOfSet = new Int32Array(selection.merged?.count ?? 0).fill(NONE);
  }

  /** Gives each member a place, one for a whole merged set, and returns their number. */
  private place(members: Uint32Array): number {
    const { stateOffsets, edgeOffsets } = this.graph;
    const { places } = this.reader;
    const sets = this.selection.merged?.of;
    this.members = members;
    const firstAt = (this.firstAt = atLeast(this.firstAt, members.length));
    const nextAfter = (this.nextAfter = atLeast(this.nextAfter, members.length));
    let size = 0;
    let rows = 0;
    let edges = 0;
    for (let n = 0; n < members.length; n++) {
      const state = members[n];
      const set = sets ? sets[state] : NONE;
      const isNew = set === NONE || this.placeOfSet[set] === NONE;
      const place = isNew ? size++ : this.placeOfSet[set];
      if (set !== NONE) this.placeOfSet[set] = place;
      places[state] = place;
      nextAfter[n] = isNew ? NONE : firstAt[place];
      firstAt[place] = n;
      rows += stateOffsets[state + 1] - stateOffsets[state];
      edges += edgeOffsets[stateOffsets[state + 1]] - edgeOffsets[stateOffsets[state]];
    }
    // A row that stays takes the room of one of its set's inner rows.
    this.stateOffsets = atLeast(this.stateOffsets, size + 1);
    this.rowOffsets = atLeast(this.rowOffsets, rows + 1);
    this.origins = atLeast(this.origins, rows);
    this.exits = atLeast(this.exits, rows);
    this.exitErrors = atLeast(this.exitErrors, rows);
    this.low = atLeast(this.low, rows);
    this.high = atLeast(this.high, rows);
    this.reader.reserve(edges);
    return size;
  }

  /** The block of these states. It is valid until `release`. */
  build(members: Uint32Array): Block {
    const size = this.place(members);
    const { reader, stateOffsets, rowOffsets, origins, exits, exitErrors, low, high } = this;
    const { rows, merged, staying, countsSteps } = this.selection;
    const ownRows = this.graph.stateOffsets;
    reader.length = 0;
    reader.isFaint = false;
    const numbers = { rowOffsets, exits, exitErrors, low, high };
    let count = 0;
    for (let place = 0; place < size; place++) {
      const set = merged ? merged.of[members[this.firstAt[place]]] : NONE;
      // Where steps count, rows with equal numbers may still differ in their durations.
      const dropsRepeats = set !== NONE && !countsSteps;
      for (let n = this.firstAt[place]; n !== NONE; n = this.nextAfter[n]) {
        for (let row = ownRows[members[n]], end = ownRows[members[n] + 1]; row < end; row++) {
          if (!rows[row] || merged?.inner[row] || !reader.read(row, countsSteps ? OUTSIDE : place)) continue;
          origins[count] = row;
          exits[count] = reader.exit;
          exitErrors[count] = reader.exitError;
          low[count] = reader.low;
          high[count] = reader.high;
          rowOffsets[count + 1] = reader.length;
          if (dropsRepeats && this.repeats.has(numbers, reader, stateOffsets[place], count))
            reader.length = rowOffsets[count];
          else count++;
        }
      }
      if (staying && set !== NONE) {
        origins[count] = STAY;
        exits[count] = 1;
        exitErrors[count] = 0;
        low[count] = staying.lower[set];
        high[count] = staying.upper[set];
        rowOffsets[++count] = reader.length;
      }
      stateOffsets[place + 1] = count;
    }
    const { targets, probabilities, relativeError, isFaint } = reader;
    return {
      size,
      stateOffsets,
      rowOffsets,
      targets,
      probabilities,
      exits,
      exitErrors,
      low,
      high,
      relativeError,
      isFaint,
    };
  }

  /** Copies a number for each place to the members there. */
  spread(perPlace: Float64Array, perState: Float64Array): void {
    const { members } = this;
    const { places } = this.reader;
    for (let n = 0; n < members.length; n++) perState[members[n]] = perPlace[places[members[n]]];
  }

  /** The reverse of `spread`. What is not finite becomes 0. */
  gather(perState: Float64Array, size: number): Float64Array {
    const perPlace = new Float64Array(size);
    for (const state of this.members) {
      if (Number.isFinite(perState[state])) perPlace[this.reader.places[state]] = perState[state];
    }
    return perPlace;
  }

  /** Ends the present block, whose places take these rows. */
  release(chosen: Uint32Array, size: number, policy: Int32Array): void {
    const { members, origins } = this;
    for (let place = 0; place < size; place++) {
      if (origins[chosen[place]] !== STAY) this.take(origins[chosen[place]], policy);
    }
    for (let n = 0; n < members.length; n++) this.reader.places[members[n]] = OUTSIDE;
  }

  /** Makes a row of the model the choice of its state. */
  take(row: number, policy: Int32Array): void {
    const state = this.graph.owners[row];
    policy[state] = row - this.graph.stateOffsets[state];
    if (this.selection.merged && this.selection.merged.of[state] !== NONE) this.leavers[state] = 1;
  }

  /** The members of a merged set walk to the owner of its chosen row, so that the policy really leaves. */
  completePolicy(policy: Int32Array): void {
    if (this.leavers.includes(1)) steer(this.graph, this.selection.merged!.inner, this.leavers, policy);
  }
}
