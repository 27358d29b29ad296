import solo from '../../../shaders/rows/lanes-solo.wgsl?raw';
import team from '../../../shaders/rows/lanes-team.wgsl?raw';
import policyRow from '../../../shaders/rows/policy-row.wgsl?raw';
import packedRows from '../../../shaders/rows/packed.wgsl?raw';
import storedRows from '../../../shaders/rows/stored.wgsl?raw';
import rowInterface from '../../../shaders/rows/rows.wgsl?raw';
import { platform } from '../../platform.js';
import type { StoredSystem } from '../system.js';
import type { Bindings } from './buffers.js';
import { bytesBefore, isTeam, lanesOf, planBlocks, type Block, type Slice } from './layout.js';
import { workspaceBytes, type Machine } from './machine.js';
import { packBlock, rewardScaleOf } from './pack.js';
import { requireRoom, type Profile } from './profile.js';
import type { Part, Pass, RowSource } from './source.js';

const SOLO_TEXT = rowInterface + solo + storedRows;
const TEAM_TEXT = rowInterface + team + storedRows;
const SOLO_POLICY_TEXT = SOLO_TEXT + policyRow;
const TEAM_POLICY_TEXT = TEAM_TEXT + policyRow;
const PACKED_TEXT = rowInterface + solo + packedRows;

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
  const needed = blocks.reduce(
    (sum, block) => sum + block.bytes + 4 * block.slots + block.packedBytes,
    workspace,
  );
  requireRoom('The model', needed, profile.memoryBytes);
  return blocks;
}

function runningTotal(slices: readonly Slice[], amount: (slice: Slice) => number): (index: number) => number {
  const totals = new Float64Array(slices.length + 1);
  slices.forEach((slice, index) => (totals[index + 1] = totals[index] + amount(slice)));
  return (index) => totals[index];
}

/** A block's pass: a part for each kind of slice, and one for each colour of each kind. */
function passOf(
  slices: readonly Slice[],
  work: (slice: Slice) => number,
  reach: (slice: Slice) => Omit<Part, 'groups'>,
): Pass {
  const statesBefore = runningTotal(slices, (slice) => slice.states.length);
  const workBefore = runningTotal(slices, work);
  const runs = (together: (a: Slice, b: Slice) => boolean) => {
    const found: Part[] = [];
    for (let first = 0, end = 1; first < slices.length; end++) {
      if (end < slices.length && together(slices[first], slices[end])) continue;
      const states = statesBefore(end) - statesBefore(first);
      found.push({ ...reach(slices[first]), groups: { first, end, states, workBefore } });
      first = end;
    }
    return found;
  };
  const sameKind = (a: Slice, b: Slice) => isTeam(a) === isTeam(b);
  const colourOf = (part: Part) => slices[part.groups.first].colour;
  const colours = runs((a, b) => sameKind(a, b) && a.colour === b.colour);
  return { parts: runs(sameKind), colours: colours.sort((a, b) => colourOf(a) - colourOf(b)) };
}

function joined(passes: readonly Pass[]): Pass {
  return { parts: passes.flatMap((pass) => pass.parts), colours: passes.flatMap((pass) => pass.colours) };
}

/** One block on the device, with its passes. */
function placeBlock({ slices, bytes, slots, packedBytes }: Block, machine: Machine) {
  const { buffers } = machine;
  const bindings: Bindings = {
    block: buffers.create(bytes),
    searchRewards: buffers.create(4 * slots),
    copy: packedBytes ? buffers.create(packedBytes) : machine.nothing,
  };
  const policyText = (slice: Slice) =>
    isTeam(slice) ? TEAM_POLICY_TEXT : packedBytes ? PACKED_TEXT : SOLO_POLICY_TEXT;
  const all = passOf(
    slices,
    (slice) => lanesOf(slice) * (slice.steps + slice.turns),
    (slice) => ({ text: isTeam(slice) ? TEAM_TEXT : SOLO_TEXT, bindings }),
  );
  const chosen = passOf(
    slices,
    (slice) => lanesOf(slice) * (1 + (slice.longest >> slice.termShift)),
    (slice) => ({ text: policyText(slice), bindings }),
  );
  const toPack = chosen.parts.filter(({ text }) => text === PACKED_TEXT);
  return {
    buffer: bindings.block,
    all,
    chosen,
    packing: toPack.map((part) => ({ ...part, text: SOLO_POLICY_TEXT })),
  };
}

/** Packs and uploads the blocks one at a time, through one staging array. */
export async function uploadStored(
  system: StoredSystem,
  blocks: Block[],
  machine: Machine,
): Promise<RowSource> {
  const staging = new ArrayBuffer(blocks.reduce((most, block) => Math.max(most, block.bytes), 0));
  const placed = [];
  for (const block of blocks) {
    const place = placeBlock(block, machine);
    await machine.queue.upload(place.buffer, packBlock(system, block, staging));
    placed.push(place);
  }
  return sourceOf(system, placed, machine);
}

function sourceOf(
  system: StoredSystem,
  placed: ReturnType<typeof placeBlock>[],
  machine: Machine,
): RowSource {
  const { stateOffsets, relativeError } = system;
  const chosen = joined(placed.map((place) => place.chosen));
  const packing = placed.flatMap((place) => place.packing);
  const all = joined(placed.map((place) => place.all));
  return {
    ...all,
    exactParts: all.parts,
    relativeError,
    rewardScale: rewardScaleOf(system),
    isTerminal: (state) => stateOffsets[state] === stateOffsets[state + 1],
    fixPolicy() {
      machine.overRows({ kernel: 'policyPack', bindings: { policy: machine.policy } }, packing);
      return chosen;
    },
  };
}
