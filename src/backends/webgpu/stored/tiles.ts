// The order of Gauss-Seidel on a stored model, as shaders/tiles/ reads it.
import soloSteps from '../../../../shaders/tiles/solo.wgsl?raw';
import tableText from '../../../../shaders/tiles/table.wgsl?raw';
import teamSteps from '../../../../shaders/tiles/team.wgsl?raw';
import type { Bindings } from '../buffers.js';
import type { Machine } from '../machine.js';
import type { Part } from '../source.js';
import { isTeam, type Block } from './layout.js';
import { blockText, byKind, groupsOver, sliceGroups } from './parts.js';
import { seatBlock, type Seating } from './seating.js';

/** The ranges of distance in shaders/tiles/neighbours.wgsl. */
const NEIGHBOURS = 4;

/** At least what tiles add on the device for each state: the planes that make them, and their table. */
export const TILING_BYTES = 4 * (NEIGHBOURS + 3);

/** A block on the device. */
export interface Placed {
  readonly layout: Block;
  readonly bindings: Bindings;
}

/** A block's seating, with its table on the device. */
export interface Tiling extends Omit<Seating, 'words'> {
  readonly table: GPUBuffer;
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
    const { words, ...seating } = seatBlock(layout, nearest, ranks, machine.profile);
    const table = buffers.create(words.byteLength);
    machine.write(table, words);
    return { ...seating, table };
  });
  machine.write(planes[0], ranks);
  overBlocks(machine, 'order', blocks, { ranks: planes[0] });
  await main.queue.join(machine.queue, () => planes.forEach((plane) => buffers.free(plane)));
  return tilings;
}

/** The same pass by tiles. `parts` has one for each kind of slice that the block has. */
export function tiledParts(
  parts: readonly Part[],
  { layout }: Placed,
  { table, runs, isColoured }: Tiling,
): Part[] {
  const kinds = new Map(
    parts.map((part) => {
      const isTeams = isTeam(layout.slices[part.groups.first]);
      return [isTeams, { ...part, text: part.text + tableText + (isTeams ? teamSteps : soloSteps) }];
    }),
  );
  return runs.map(({ first, tiles, isTeams }) => {
    const { text, bindings, groups } = kinds.get(isTeams)!;
    const workPerState = (groups.workBefore(groups.end) - groups.workBefore(groups.first)) / groups.states;
    const own = groupsOver(tiles, first, ({ states }) => states * workPerState);
    return { text, bindings: { ...bindings, tiles: table }, groups: own, isColour: isColoured };
  });
}
