import { BackendError } from '../../errors.js';
import type { StoredSystem } from '../system.js';
import { MOST_TURNS, type Context, type Shape, type Texture } from './context.js';
import { HUGE } from './kernels.js';

/** A successor is an f32, and those count exactly only this far. One index is needed past the last state. */
const MOST_STATES = 2 ** 24 - 1;
/** A square of this side takes 512 MiB, about the most that browsers give one texture. */
const LONGEST_SIDE = 2 ** 13;

/** For each run of states, from `first` to `last - 1`: the search reward of each row, and of each state with none. */
export type SearchRewards = { first: number; last: number; ofRows: Float64Array; ofStates: Float64Array }[];

/** Rows and terms are too many for one f32 to index. So a table has pages, and a place is a page and an offset. */
function tableShape(count: number): [page: number, pages: number] {
  const page = Math.max(2, Math.ceil(Math.sqrt(count)));
  return [page, Math.max(2, Math.ceil(count / page))];
}

function refuseAbove(allowed: number, needed: number, what: string): void {
  if (needed <= allowed) return;
  throw new BackendError(
    'too-large',
    `The gpujs backend takes at most ${allowed} ${what}, found ${needed}. Use the backend 'webgpu' or 'cpu'.`,
  );
}

/** Where each state's rows begin, once a state with none has been given an empty one. Refuses what does not fit. */
function numberRows(
  { stateCount, stateOffsets, rowOffsets, targets }: StoredSystem,
  side: number,
): Uint32Array {
  refuseAbove(Math.min(MOST_STATES, side ** 2 - 1), stateCount, 'states');
  refuseAbove(side ** 2, targets.length, 'transitions');
  const firstRows = new Uint32Array(stateCount + 1);
  let turns = 0;
  for (let state = 0; state < stateCount; state++) {
    const [first, end] = [stateOffsets[state], stateOffsets[state + 1]];
    firstRows[state + 1] = firstRows[state] + Math.max(1, end - first);
    turns = Math.max(turns, end - first + rowOffsets[end] - rowOffsets[first]);
  }
  refuseAbove(MOST_TURNS, turns, 'actions and transitions in one state');
  refuseAbove(side ** 2 - 1, firstRows[stateCount], 'actions');
  return firstRows;
}

/** A system in textures. */
export class Tables {
  private readonly context: Context;
  private readonly system: StoredSystem;
  private readonly firstRows: Uint32Array;
  private readonly rowShape: [number, number];
  private readonly termShape: [number, number];
  private readonly leaks: Float32Array;
  private readonly textures: Partial<Record<'firstRows' | 'firstTerms' | 'rows' | 'terms', Texture>> = {};

  constructor(context: Context, system: StoredSystem) {
    this.context = context;
    this.system = system;
    this.firstRows = numberRows(system, Math.min(context.textureSide, LONGEST_SIDE));
    const rowCount = this.firstRows[system.stateCount];
    this.rowShape = tableShape(rowCount + 1);
    this.termShape = tableShape(system.targets.length);
    this.leaks = new Float32Array(rowCount).fill(1);
  }

  /** The first arguments of the kernels that read rows. */
  get arguments(): (Texture | number)[] {
    const { firstRows, firstTerms, rows, terms } = this.textures;
    return [firstRows!, firstTerms!, rows!, terms!, this.rowShape[0], this.termShape[0]];
  }

  /** Uploads all but the rewards. */
  upload(): void {
    const { stateCount, stateOffsets, rowOffsets, targets, probabilities, rowFactors, rewards } = this.system;
    const firstTerms = new Uint32Array(this.leaks.length + 1).fill(targets.length);
    const shares = new Float32Array(targets.length);
    for (let state = 0; state < stateCount; state++) {
      let place = this.firstRows[state];
      firstTerms[place] = rowOffsets[stateOffsets[state]];
      for (let row = stateOffsets[state]; row < stateOffsets[state + 1]; row++, place++) {
        firstTerms[place] = rowOffsets[row];
        if (rewards[row] === -Infinity) continue;
        let leak = 1;
        for (let term = rowOffsets[row]; term < rowOffsets[row + 1]; term++) {
          leak -= shares[term] = probabilities[term] * rowFactors[row];
        }
        // Only rounding is clamped: a transposed system's rows do sum to more than 1.
        this.leaks[place] = leak > -(2 ** -30) ? Math.max(0, leak) : leak;
      }
    }
    this.textures.firstRows = this.uploadPlaces([stateCount + 1], this.firstRows, this.rowShape[0]);
    this.textures.firstTerms = this.uploadPlaces(this.rowShape, firstTerms, this.termShape[0]);
    this.textures.terms = this.context.upload(this.termShape, targets, shares);
  }

  setRewards(runs: SearchRewards, unit: number): void {
    const { stateOffsets } = this.system;
    const rewards = new Float32Array(this.leaks.length);
    const scaled = (reward: number) => Math.max(-HUGE, reward / unit);
    for (const { first, last, ofRows, ofStates } of runs) {
      for (let state = first, row = 0; state < last; state++) {
        let place = this.firstRows[state];
        const end = stateOffsets[state + 1] - stateOffsets[first];
        if (row === end) rewards[place] = scaled(ofStates[state - first]);
        while (row < end) rewards[place++] = scaled(ofRows[row++]);
      }
    }
    this.textures.rows?.delete();
    this.textures.rows = this.context.upload(this.rowShape, rewards, this.leaks);
  }

  dispose(): void {
    for (const texture of Object.values(this.textures)) texture.delete();
  }

  private uploadPlaces(shape: Shape, indices: Uint32Array, page: number): Texture {
    return this.context.upload(
      shape,
      indices.map((index) => index / page),
      indices.map((index) => index % page),
    );
  }
}
