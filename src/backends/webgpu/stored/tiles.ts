// The order of Gauss-Seidel on a stored model, as shaders/tiles/ reads it.
import soloSteps from '../../../../shaders/tiles/solo.wgsl?raw';
import table from '../../../../shaders/tiles/table.wgsl?raw';
import teamSteps from '../../../../shaders/tiles/team.wgsl?raw';
import type { Bindings } from '../buffers.js';
import type { Machine } from '../machine.js';
import { LANES, tileDepth } from '../profile.js';
import { isTeam, SEAT_BITS, type Block, type Slice } from './layout.js';
import { blockText, byKind, groupsOver, sliceGroups } from './parts.js';
import type { Part } from '../source.js';
import { seatWaves, wavesOf } from './waves.js';

const TILE_WORDS = 3;
/** A rank has its tile above this many bits for its step. */
const STEP_BITS = 8;
/** The ranges of distance in shaders/tiles/neighbours.wgsl. */
const NEIGHBOURS = 4;
/** Teams mean few states or long rows, so their tiles are short, to leave enough workgroups. */
const MOST_TEAM_DEPTH = 16;

/** At least what tiles add on the device for each state: the planes that make them, and their table. */
export const TILING_BYTES = 4 * (NEIGHBOURS + 3);

interface Tile {
  /** Where its steps are listed; for teams, its first slice. */
  start: number;
  depth: number;
  states: number;
}

/** A block on the device. */
export interface Placed {
  readonly layout: Block;
  readonly bindings: Bindings;
}

/** The tiles of each kind of slice that a block has, in one table. */
export interface Tiling {
  readonly tiles: GPUBuffer;
  readonly kinds: readonly (readonly Tile[])[];
}

/** Each state's slice, above SEAT_BITS for its place in that. */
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

const depthFor = (slices: readonly Slice[]) =>
  tileDepth(slices.reduce((most, { steps, turns }) => Math.max(most, steps + turns), 1));

/** A block's table of tiles. It also sets its states' ranks. */
export function tileBlock(layout: Block, nearest: readonly Uint32Array[], ranks: Uint32Array) {
  const { first, end, slices } = layout;
  const seats = seatsOf(layout);
  const teams = slices.filter(isTeam);
  const soloCount = slices.length - teams.length;
  const teamDepth = Math.min(MOST_TEAM_DEPTH, depthFor(teams));
  const teamTiles: Tile[] = [];
  teams.forEach(({ index, states }, place) => {
    const tile = (teamTiles[Math.floor(place / teamDepth)] ??= { start: index, depth: 0, states: 0 });
    tile.depth++;
    tile.states += states;
  });

  let tiles: Tile[] = [];
  let words = new Uint32Array();
  seatWaves(wavesOf(nearest, first, end), depthFor(slices.slice(0, soloCount)), {
    takesPart: (i) => seats[i] >>> SEAT_BITS < soloCount,
    begin(depths) {
      let next = TILE_WORDS * (depths.length + teamTiles.length);
      tiles = depths.map((depth) => ({ start: (next += depth * LANES) - depth * LANES, depth, states: 0 }));
      words = new Uint32Array(next).fill(LANES);
    },
    seat(i, lane, step) {
      const index = Math.floor(lane / LANES);
      words[tiles[index].start + step * LANES + (lane % LANES)] = seats[i];
      tiles[index].states++;
      ranks[first + i] = (index << STEP_BITS) | step;
    },
  });
  for (let i = 0; teams.length > 0 && i < seats.length; i++) {
    const place = (seats[i] >>> SEAT_BITS) - soloCount;
    const index = tiles.length + Math.floor(place / teamDepth);
    if (place >= 0) ranks[first + i] = (index << STEP_BITS) | (place % teamDepth);
  }
  tiles
    .concat(teamTiles)
    .forEach(({ start, depth, states }, index) => words.set([start, depth, states], TILE_WORDS * index));
  return { words, kinds: [tiles, teamTiles].filter((kind) => kind.length > 0) };
}

/** Launches a kernel on each block, with that block's range of states among its arguments. */
function overBlocks(
  machine: Machine,
  kernel: 'neighbours' | 'order',
  blocks: readonly Placed[],
  more: Bindings,
): void {
  for (const { layout, bindings } of blocks) {
    // A lattice of d dimensions has its strides near the powers 1/d, 2/d and so on of its size. These fall between.
    const [second, third, fourth] = [1, 3, 5].map((eighths) =>
      Math.ceil((layout.end - layout.first) ** (eighths / 8)),
    );
    const args = { firstState: layout.first, endState: layout.end, second, third, fourth };
    const parts = byKind(layout.slices).map((slices) => {
      const text = blockText(slices[0]);
      // The one kernel that changes a packed block.
      const writable = text.replace('read> block', 'read_write> block');
      return { text: kernel === 'order' ? writable : text, bindings, groups: sliceGroups(slices) };
    });
    machine.overRows({ kernel, bindings: more, args }, parts);
  }
}

/** Kernels find each state's neighbours, the host seats the states, and kernels write each term's order. */
export async function makeTilings(main: Machine, blocks: readonly Placed[]): Promise<Tiling[]> {
  const machine = main.aside();
  const { buffers } = machine;
  const planes = Array.from({ length: NEIGHBOURS }, () => machine.plane());
  overBlocks(
    machine,
    'neighbours',
    blocks,
    Object.fromEntries(planes.map((plane, n) => [`nearest${n}`, plane])),
  );
  const nearest = await machine.download(...planes);
  const ranks = new Uint32Array(machine.shape.stateCount);
  const tilings = blocks.map(({ layout }) => {
    const { words, kinds } = tileBlock(layout, nearest, ranks);
    const tiles = buffers.create(words.byteLength);
    machine.write(tiles, words);
    return { tiles, kinds };
  });
  machine.write(planes[0], ranks);
  overBlocks(machine, 'order', blocks, { ranks: planes[0] });
  await main.queue.join(machine.queue, () => planes.forEach((plane) => buffers.free(plane)));
  return tilings;
}

/** The same pass by tiles. `parts` has one for each kind of slice that the block has. */
export function tiledParts(parts: readonly Part[], { layout }: Placed, { tiles, kinds }: Tiling): Part[] {
  return parts.map(({ text, bindings, groups }, kind) => {
    const workPerState = (groups.workBefore(groups.end) - groups.workBefore(groups.first)) / groups.states;
    return {
      text: text + table + (isTeam(layout.slices[groups.first]) ? teamSteps : soloSteps),
      bindings: { ...bindings, tiles },
      groups: groupsOver(kinds[kind], kind && kinds[0].length, ({ states }) => states * workPerState),
    };
  });
}
