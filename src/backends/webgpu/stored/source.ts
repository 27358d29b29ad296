import packedRows from '../../../../shaders/rows/packed.wgsl?raw';
import policyRow from '../../../../shaders/rows/policy-row.wgsl?raw';
import { platform } from '../../../platform.js';
import type { StoredSystem } from '../../system.js';
import { workspaceBytes, type Machine } from '../machine.js';
import { requireRoom, type Profile } from '../profile.js';
import { rewardScaleOf } from '../reward-scale.js';
import type { Part, RowSource } from '../source.js';
import { bytesBefore, isTeam, planBlocks, planChunks, rawBytes, type Block, type Chunk } from './layout.js';
import { blockText, byKind, chosenWork, lanesText, sliceGroups } from './parts.js';
import { makeTilings, tiledParts, TILING_BYTES } from './tiles.js';
import { uploadBlock } from './upload.js';

function stagingBytes(system: StoredSystem, blocks: readonly Block[]): number {
  return blocks
    .flatMap(({ chunks }) => chunks)
    .reduce((most, chunk) => Math.max(most, rawBytes(system, chunk)), 0);
}

/** Lays a system out, or refuses it. Nothing is allocated on the device. */
export async function planStored(system: StoredSystem, profile: Profile): Promise<Block[]> {
  const { stateCount, border } = system;
  const workspace =
    workspaceBytes(stateCount + (border?.ghostCount ?? 0), profile) + TILING_BYTES * stateCount;
  // First without padding, which takes no pass over the states.
  requireRoom('The model', workspace + bytesBefore(system, stateCount), profile.memoryBytes);
  const chunks: Chunk[] = [];
  for (const chunk of planChunks(system, stateCount, profile)) {
    chunks.push(chunk);
    if (chunk.end < stateCount) await platform.pause();
  }
  const blocks = planBlocks(chunks, profile);
  const needed = blocks.reduce(
    (sum, block) => sum + block.bytes + 4 * block.slots + block.packedBytes,
    workspace + stagingBytes(system, blocks),
  );
  requireRoom('The model', needed, profile.memoryBytes);
  return blocks;
}

/** One block on the device, with a part for each kind of slice in each pass. */
function placeBlock(layout: Block, { buffers, nothing }: Machine) {
  const { bytes, slots, packedBytes } = layout;
  const bindings = {
    block: buffers.create(bytes),
    searchRewards: buffers.create(4 * slots),
    copy: packedBytes ? buffers.create(packedBytes) : nothing,
  };
  const [all, chosen, packing]: Part[][] = [[], [], []];
  for (const slices of byKind(layout.slices)) {
    const text = blockText(slices[0]);
    const inPlace = { text: text + policyRow, bindings, groups: sliceGroups(slices, chosenWork) };
    const isCopied = packedBytes > 0 && !isTeam(slices[0]);
    all.push({ text, bindings, groups: sliceGroups(slices) });
    chosen.push(isCopied ? { ...inPlace, text: lanesText(slices[0]) + packedRows } : inPlace);
    if (isCopied) packing.push(inPlace);
  }
  return { layout, bindings, all, chosen, packing };
}

function sourceOf(blocks: ReturnType<typeof placeBlock>[], machine: Machine, stateOffsets: Uint32Array) {
  const passOf = (name: 'all' | 'chosen') => ({
    parts: blocks.flatMap((block) => block[name]),
    tiles: undefined as Part[] | undefined,
  });
  const chosen = passOf('chosen');
  const packing = blocks.flatMap((block) => block.packing);
  let tiling: Promise<void> | undefined;
  const source = {
    ...passOf('all'),
    exactParts: blocks.flatMap((block) => block.all),
    isTerminal: (state: number) => stateOffsets[state] === stateOffsets[state + 1],
    fixPolicy() {
      machine.overRows({ kernel: 'policyPack', bindings: { policy: machine.policy } }, packing);
      return chosen;
    },
    makeTiles: (): Promise<void> =>
      (tiling ??= makeTilings(machine, blocks).then((tilings) => {
        chosen.tiles = blocks.flatMap((block, index) => tiledParts(block.chosen, block, tilings[index]));
        source.tiles = blocks.flatMap((block, index) => tiledParts(block.all, block, tilings[index]));
      })),
  };
  return source;
}

export async function uploadStored(
  system: StoredSystem,
  layouts: Block[],
  machine: Machine,
): Promise<RowSource> {
  const raw = machine.buffers.create(stagingBytes(system, layouts));
  const blocks = layouts.map((layout) => placeBlock(layout, machine));
  for (const { layout, bindings } of blocks)
    uploadBlock(system, layout, machine, { raw, block: bindings.block });
  await machine.read();
  machine.buffers.free(raw);
  // The blocks of a split model must share one scale, so there it is given.
  const rewardScale = system.border ? system.rewardScale : rewardScaleOf(system);
  const slices = layouts.flatMap((layout) => layout.slices);
  const longest = slices.reduce((most, slice) => Math.max(most, slice.longest), 0);
  const longestRow = system.border || slices.some(isTeam) ? undefined : longest;
  return Object.assign(sourceOf(blocks, machine, system.stateOffsets), {
    relativeError: system.relativeError,
    rewardScale,
    longestRow,
  });
}
