import solo from '../../../../shaders/rows/lanes-solo.wgsl?raw';
import team from '../../../../shaders/rows/lanes-team.wgsl?raw';
import rowInterface from '../../../../shaders/rows/rows.wgsl?raw';
import storedRows from '../../../../shaders/rows/stored.wgsl?raw';
import type { Groups } from '../batch.js';
import { isTeam, lanesOf, type Slice } from './layout.js';

/** The row interface, with the choice of lanes that suits a slice. */
export const lanesText = (slice: Slice) => (isTeam(slice) ? TEAM_LANES : SOLO_LANES);
const [SOLO_LANES, TEAM_LANES] = [rowInterface + solo, rowInterface + team];

/** The row source of the block that a slice lies in. */
export const blockText = (slice: Slice) => (isTeam(slice) ? TEAM_BLOCK : SOLO_BLOCK);
const [SOLO_BLOCK, TEAM_BLOCK] = [SOLO_LANES + storedRows, TEAM_LANES + storedRows];

/** A slice's work in a pass over all its rows, and over the policy's. */
export const allWork = (slice: Slice) => lanesOf(slice) * (slice.steps + slice.turns);
export const chosenWork = (slice: Slice) => lanesOf(slice) * (1 + (slice.longest >> slice.termShift));

/** Those of one lane a state, and the others, leaving out a kind that there is none of. */
export function byKind(slices: readonly Slice[]): Slice[][] {
  return [slices.filter((slice) => !isTeam(slice)), slices.filter(isTeam)].filter((kind) => kind.length > 0);
}

/** A workgroup for each item, numbered from `first`. */
export function groupsOver<Item extends { states: number }>(
  items: readonly Item[],
  first: number,
  work: (item: Item) => number,
): Groups {
  const totals = new Float64Array(items.length + 1);
  items.forEach((item, index) => (totals[index + 1] = totals[index] + work(item)));
  const states = items.reduce((sum, item) => sum + item.states, 0);
  return { first, end: first + items.length, states, workBefore: (group) => totals[group - first] };
}

/** The workgroups of consecutive slices of a block. */
export const sliceGroups = (slices: readonly Slice[], work = allWork) =>
  groupsOver(slices, slices[0].index, work);
