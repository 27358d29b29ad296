// Who takes which state when, in a Gauss-Seidel pass over a block: the table of shaders/tiles/, and each state's rank.
import { LANES, tileDepth, type Profile } from '../profile.js';
import { isTeam, SEAT_BITS, type Block } from './layout.js';
import { chosenWork } from './parts.js';
import { seatWaves, wavesOf } from './waves.js';

/** A rank has a tile above this many bits for a step or a colour. Only states of one tile are in order. */
const STEP_BITS = 8;
/** Tiles are used where they keep this share of the links in order. On a plane they keep over 0.9. */
const LEAST_KEPT = 0.85;
/** Most of the sweeps that colours can save are saved by 16, and nearly all by 64. */
const [USUAL_COLOURS, MOST_COLOURS] = [16, 64];

/** One workgroup's share. */
export interface Tile {
  /** Where its steps are listed, after the headers. */
  readonly start: number;
  readonly depth: number;
  states: number;
}

/** The tiles of one dispatch. */
export interface TileRun {
  readonly first: number;
  readonly tiles: Tile[];
  readonly isTeams: boolean;
}

export interface Seating {
  readonly words: Uint32Array;
  readonly runs: readonly TileRun[];
  /** Whether the runs are colours, which must come in turn. */
  readonly isColoured: boolean;
}

class Table {
  readonly runs: TileRun[] = [];
  private entries = new Uint32Array();
  private tileCount = 0;
  private length = 0;

  /** Adds a run of empty tiles of these depths. */
  addRun(depths: readonly number[], isTeams: boolean): Tile[] {
    const tiles = depths.map((depth) => ({
      start: (this.length += depth * LANES) - depth * LANES,
      depth,
      states: 0,
    }));
    if (tiles.length > 0) this.runs.push({ first: this.tileCount, tiles, isTeams });
    this.tileCount += tiles.length;
    if (this.length > this.entries.length) {
      const grown = new Uint32Array(Math.max(this.length, 2 * this.entries.length)).fill(LANES);
      grown.set(this.entries);
      this.entries = grown;
    }
    return tiles;
  }

  seat(tile: Tile, place: number, seat: number): void {
    this.entries[tile.start + place] = seat;
    tile.states++;
  }

  /** Adds a run with a tile for each slice that has any of these states, and in it only their lanes. */
  addTeams(seats: readonly number[], { slices }: Block): void {
    const used = [...new Set(seats.map((seat) => seat >>> SEAT_BITS))];
    const tiles = new Map(
      this.addRun(
        used.map(() => 1),
        true,
      ).map((tile, n) => [used[n], tile]),
    );
    for (const [slice, { start }] of tiles)
      this.entries.fill((slice << SEAT_BITS) | LANES, start, start + LANES);
    for (const seat of seats) {
      const slice = seat >>> SEAT_BITS;
      const lanes = 1 << (slices[slice].rowShift + slices[slice].termShift);
      const [tile, first] = [tiles.get(slice)!, (seat % 2 ** SEAT_BITS) * lanes];
      for (let lane = first; lane < first + lanes; lane++)
        this.entries[tile.start + lane] = (slice << SEAT_BITS) | lane;
      tile.states++;
    }
  }

  get words(): Uint32Array {
    const headers = this.runs.flatMap(({ tiles }) => tiles);
    const words = new Uint32Array(3 * headers.length + this.length);
    headers.forEach(({ start, depth, states }, n) =>
      words.set([3 * headers.length + start, depth, states], 3 * n),
    );
    words.set(this.entries.subarray(0, this.length), 3 * headers.length);
    return words;
  }
}

/** A block's states, numbered from 0. */
interface States {
  readonly layout: Block;
  readonly waves: Uint32Array;
  /** Each state's slice, above SEAT_BITS for its place in that. */
  readonly seats: Uint32Array;
  readonly ranks: Uint32Array;
  isSolo(state: number): boolean;
}

function seatsOf({ first, end, chunks }: Block): Uint32Array {
  const all = new Uint32Array(end - first);
  for (const { first: start, seats, slices } of chunks) {
    for (let i = 0; i < seats.length; i++) {
      all[start - first + i] =
        (slices[seats[i] >>> SEAT_BITS].index << SEAT_BITS) | (seats[i] % 2 ** SEAT_BITS);
    }
  }
  return all;
}

/** Deep tiles, all in one dispatch. Teams are in no order. */
function byTiles({ layout, waves, seats, ranks, isSolo }: States): Table {
  const table = new Table();
  const work = layout.slices.reduce(
    (most, slice) => Math.max(most, isTeam(slice) ? 0 : slice.steps + slice.turns),
    1,
  );
  let tiles: Tile[] = [];
  seatWaves(waves, tileDepth(work), {
    takesPart: isSolo,
    begin: (depths) => (tiles = table.addRun(depths, false)),
    seat(i, lane, step) {
      const index = Math.floor(lane / LANES);
      table.seat(tiles[index], step * LANES + (lane % LANES), seats[i]);
      ranks[i] = (index << STEP_BITS) | step;
    },
  });
  const teams: number[] = [];
  for (let i = 0; i < seats.length; i++) {
    if (isSolo(i)) continue;
    teams.push(seats[i]);
    ranks[i] = tiles.length << STEP_BITS;
  }
  table.addTeams(teams, layout);
  return table;
}

/** Tiles of one step, and a dispatch for each wave modulo `count`. */
function byColours({ layout, waves, seats, ranks, isSolo }: States, count: number): Table {
  const table = new Table();
  const solo = new Uint32Array(count);
  const teams = Array.from(solo, (): number[] => []);
  for (let i = 0; i < seats.length; i++) {
    ranks[i] = waves[i] % count;
    if (isSolo(i)) solo[ranks[i]]++;
    else teams[ranks[i]].push(seats[i]);
  }
  const tiles = teams.map((own, colour) => {
    table.addTeams(own, layout);
    return table.addRun(Array(Math.ceil(solo[colour] / LANES)).fill(1), false);
  });
  solo.fill(0);
  for (let i = 0; i < seats.length; i++) {
    if (!isSolo(i)) continue;
    const place = solo[ranks[i]]++;
    table.seat(tiles[ranks[i]][Math.floor(place / LANES)], place % LANES, seats[i]);
  }
  return table;
}

/** Whether the ranks put enough of the links in order. */
function keepsLinks(nearest: readonly Uint32Array[], ranks: Uint32Array, { first, end }: Block): boolean {
  let [links, kept] = [0, 0];
  for (const neighbours of nearest) {
    for (let state = first; state < end; state++) {
      if (neighbours[state] === 0) continue;
      const differing = ranks[state] ^ ranks[neighbours[state] - 1];
      links++;
      if (differing !== 0 && differing >>> STEP_BITS === 0) kept++;
    }
  }
  return kept >= LEAST_KEPT * links;
}

/**
 * Seats a block's states, and sets their ranks. Tiles suit a graph that can be cut with few links lost, as a line or a
 * plane can. Any other gets colours, which lose few links whatever the graph, and cost a dispatch each.
 */
export function seatBlock(
  layout: Block,
  nearest: readonly Uint32Array[],
  ranks: Uint32Array,
  profile: Profile,
): Seating {
  const { first, end, slices } = layout;
  const seats = seatsOf(layout);
  const soloCount = slices.filter((slice) => !isTeam(slice)).length;
  const isSolo = (state: number) => seats[state] >>> SEAT_BITS < soloCount;
  const states = {
    layout,
    seats,
    isSolo,
    waves: wavesOf(nearest, first, end),
    ranks: ranks.subarray(first, end),
  };
  const tiled = byTiles(states);
  if (keepsLinks(nearest, ranks, layout)) return { words: tiled.words, runs: tiled.runs, isColoured: false };
  const affordable = Math.floor(
    slices.reduce((sum, slice) => sum + chosenWork(slice), 0) / profile.dispatchWork,
  );
  const { words, runs } = byColours(states, Math.min(MOST_COLOURS, Math.max(USUAL_COLOURS, affordable)));
  return { words, runs, isColoured: true };
}
