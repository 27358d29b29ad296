import type { Core, Tolerance } from '../plan.js';
import { allowedWidth, better, missesOf, narrowed, type Aim } from './aim.js';
import { followed, rewardScaleOf, type Block, type Found } from './block.js';
import { withInherited } from './inherited.js';
import { solveOnBackend } from './on-backend.js';
import { scalesFrom, type Scales } from './scales.js';

/** The first round resolves values down to this share of the largest reward. Smaller ones get scales of their own. */
const FIRST_RANGE = 2 ** -20;
/** What a round asks for, in its scales, while these are too rough for the aim to be in reach. */
const ROUND_WIDTH = 2 ** -32;
/** The typical reward of a scaled round, in multiples of its width. The core seeks lifetimes from a 1024th of it. */
const TYPICAL_WIDTHS = 2 ** 16;
/** Rewards within this factor of 1 go to the backend as they are. */
const ORDINARY = 2 ** 500;

function firstRound(block: Block, { relative, slack, typical }: Aim): [Tolerance, Scales?] {
  const scale = rewardScaleOf(block) || 1;
  const unit = scale < ORDINARY && scale > 1 / ORDINARY ? 1 : scale;
  const absolute = slack.reduce((a, b) => Math.min(a, b));
  const floor = Math.max(relative ? absolute / relative : typical, FIRST_RANGE * scale);
  return [
    { absolute: absolute / unit, relative, typical: Math.min(floor / unit, ORDINARY) },
    unit === 1 ? undefined : { sizes: new Float64Array(block.size).fill(unit) },
  ];
}

function laterRound(aim: Aim, found: Found, { sizes, isRough }: Scales): Tolerance {
  const needed = sizes.reduce(
    (least, size, state) => Math.min(least, allowedWidth(aim, found, state) / size),
    1,
  );
  const absolute = Math.max(needed / 2, isRough ? ROUND_WIDTH : 0);
  return { absolute, relative: 0, typical: TYPICAL_WIDTHS * Math.max(absolute, Number.EPSILON) };
}

/** Solves on the backend, and again in finer scales for as long as that narrows the states that miss the aim. */
async function inRounds(core: Core, block: Block, aim: Aim, depth: () => number): Promise<Found> {
  const { start, save } = aim;
  const [tolerance, unit] = firstRound(block, aim);
  let found = await solveOnBackend(core, block, { tolerance, start, save, depth }, unit);
  for (let misses; (misses = missesOf(aim, found)).length && !core.stopped();) {
    const last = found;
    const scales = scalesFrom(block, last);
    if (!scales) break;
    const goal = { tolerance: laterRound(aim, last, scales), start: last.values, save, depth };
    const { lower, upper } = (found = better(aim, last, await solveOnBackend(core, block, goal, scales)));
    const halved = (state: number) =>
      2 * (upper[state] - lower[state]) < last.upper[state] - last.lower[state];
    if (2 * misses.filter(halved).length < misses.length) break;
  }
  return found;
}

export interface Iterated extends Found {
  /** Whether the block's own share of the width meets the aim. */
  isClosed: boolean;
  /** Whether the policy is known to leave. */
  leaves: boolean;
}

/** Bounds a block by the backend's iteration. `depth` is the most steps on a shortest way out. */
export async function iterate(core: Core, block: Block, aim: Aim, depth: () => number): Promise<Iterated> {
  const own = await inRounds(core, block, aim, depth);
  const leaves = own.lower[0] > -Infinity;
  const isClosed = missesOf(aim, narrowed({ ...own, lower: own.lower.slice() }, aim)).length === 0;
  let found = narrowed(withInherited(block, own, aim.inherited * aim.relative), aim);
  const chain =
    isClosed && missesOf(aim, found, 2 * (1 + aim.inherited)).length && followed(block, own.policy);
  if (chain && !chain.low.includes(-Infinity) && leaves && !core.stopped()) {
    const { lower } = await inRounds(core, chain, { ...aim, start: own.values, save: undefined }, depth);
    found = { ...found, lower: lower.map((bound, state) => Math.max(bound, found.lower[state])) };
  }
  return { ...found, isClosed, leaves };
}
