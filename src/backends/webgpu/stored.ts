import solo from '../../../shaders/lanes-solo.wgsl?raw';
import team from '../../../shaders/lanes-team.wgsl?raw';
import storedRows from '../../../shaders/rows-stored.wgsl?raw';
import rowInterface from '../../../shaders/rows.wgsl?raw';
import { platform } from '../platform.js';
import type { StoredSystem } from '../system.js';
import type { Bindings } from './buffers.js';
import { bytesBefore, isTeam, lanesOf, planBlocks, type Block, type Slice } from './layout.js';
import { workspaceBytes, type Machine } from './machine.js';
import { packBlock, rewardScaleOf } from './pack.js';
import { requireRoom, type Profile } from './profile.js';
import type { Part, RowSource } from './source.js';

const SOLO_TEXT = rowInterface + solo + storedRows;
const TEAM_TEXT = rowInterface + team + storedRows;

/** Lays a system out, or refuses it. */
export async function planStored(system: StoredSystem, profile: Profile): Promise<Block[]> {
  const { stateCount } = system;
  const workspace = workspaceBytes(stateCount, profile);
  // First without padding, which takes no pass over the transitions.
  requireRoom('The model', workspace + bytesBefore(system, stateCount), profile.memoryBytes);
  const blocks: Block[] = [];
  for (const block of planBlocks(system, stateCount, profile)) {
    blocks.push(block);
    if (block.end < stateCount) await platform.pause();
  }
  const needed = blocks.reduce((sum, block) => sum + block.bytes + 4 * block.slots, workspace);
  requireRoom('The model', needed, profile.memoryBytes);
  return blocks;
}

function runningTotal(slices: readonly Slice[], amount: (slice: Slice) => number): (index: number) => number {
  const totals = new Float64Array(slices.length + 1);
  slices.forEach((slice, index) => (totals[index + 1] = totals[index] + amount(slice)));
  return (index) => totals[index];
}

/** A block's parts: one for each kind of slice, and one for each colour of each kind. */
function partsOf({ slices }: Block, bindings: Bindings): { parts: Part[]; colours: Part[] } {
  const statesBefore = runningTotal(slices, (slice) => slice.states.length);
  const allBefore = runningTotal(slices, (slice) => lanesOf(slice) * (slice.steps + slice.turns));
  const policyBefore = runningTotal(slices, (slice) => lanesOf(slice) * (1 + slice.turns / slice.steps));
  const runs = (together: (a: Slice, b: Slice) => boolean) => {
    const found: Part[] = [];
    for (let first = 0, end = 1; first < slices.length; end++) {
      if (end < slices.length && together(slices[first], slices[end])) continue;
      const range = { first, end, states: statesBefore(end) - statesBefore(first) };
      found.push({
        text: isTeam(slices[first]) ? TEAM_TEXT : SOLO_TEXT,
        bindings,
        allRows: { ...range, workBefore: allBefore },
        policyRows: { ...range, workBefore: policyBefore },
      });
      first = end;
    }
    return found;
  };
  const sameKind = (a: Slice, b: Slice) => isTeam(a) === isTeam(b);
  const colourOf = (part: Part) => slices[part.allRows.first].colour;
  const colours = runs((a, b) => sameKind(a, b) && a.colour === b.colour);
  return { parts: runs(sameKind), colours: colours.sort((a, b) => colourOf(a) - colourOf(b)) };
}

/** Packs and uploads the blocks one at a time, through one staging array. */
export async function uploadStored(
  system: StoredSystem,
  blocks: Block[],
  machine: Machine,
): Promise<RowSource> {
  const staging = new ArrayBuffer(blocks.reduce((most, block) => Math.max(most, block.bytes), 0));
  const uploaded = [];
  for (const block of blocks) {
    const bindings = {
      block: machine.buffers.create(block.bytes),
      searchRewards: machine.buffers.create(4 * block.slots),
    };
    await machine.queue.upload(bindings.block, packBlock(system, block, staging));
    uploaded.push(partsOf(block, bindings));
  }
  const { stateOffsets, relativeError } = system;
  return {
    parts: uploaded.flatMap(({ parts }) => parts),
    colours: uploaded.flatMap(({ colours }) => colours),
    relativeError,
    rewardScale: rewardScaleOf(system),
    isTerminal: (state) => stateOffsets[state] === stateOffsets[state + 1],
  };
}
