import { InputError } from '../../errors.js';
import { checkWeights } from '../../model/create.js';
import type { AnyModel } from '../../model/model.js';
import type { Size } from '../../presentation/words.js';
import type { Part, Source } from '../sources/source.js';
import type { World } from '../world/world.js';
import { Halo } from './halo.js';
import { heldSpan } from './overlap.js';
import { checkStarts, lengthOf, partition, spanOf, type Span, type Starts } from './partition.js';

/** A rank's share of a model, and what all ranks know of the whole. */
export interface Block extends Span, Pick<AnyModel, 'discount' | 'minimize' | 'notices'> {
  starts: Starts;
  /** Whether ranks hold copies of the states beside their own. */
  overlaps: boolean;
  /** The own states, and any such copies. Arrays count from its first. */
  held: Span;
  size: Required<Size>;
  hasWeights: boolean;
  /** The held states and then the ghosts, which have no rows. Absent where the block is empty. */
  model?: AnyModel;
  /** The whole model's number of each of those states. */
  numbers: Float64Array;
  halo: Halo;
}

/** Refuses values, given as JSON can hold them, that are not the same on all ranks. */
export function requireAlike(world: World, values: Record<string, unknown>): void {
  const all = world.gather(Object.values(values).map((value) => JSON.stringify(value) ?? 'none'));
  Object.keys(values).forEach((name, n) => {
    const other = all.findIndex((texts) => texts[n] !== all[0][n]);
    if (other < 0) return;
    throw new InputError(
      `All ranks must solve the same problem, but ${name} is ${all[0][n]} on rank 0 and ${all[other][n]} on rank ${other}.`,
    );
  });
}

/** One notice of each kind. Those that speak of a block, and not of the whole model, say so. */
function joinNotices(spans: Span[], ofRanks: (readonly string[] | undefined)[]): string[] {
  const kinds = new Map<string, { notice: string; ranks: number[] }>();
  ofRanks.forEach((notices, rank) => {
    for (const notice of notices ?? []) {
      const kind = notice.split(/\d/, 1)[0] || notice;
      if (!kinds.has(kind)) kinds.set(kind, { notice, ranks: [] });
      kinds.get(kind)!.ranks.push(rank);
    }
  });
  return [...kinds.values()].map(({ notice, ranks }) => {
    if (ofRanks.every((notices) => notices?.includes(notice) ?? true)) return notice;
    const { first, last } = spans[ranks[0]];
    const others = ranks.length - 1;
    const more = others ? ` The same holds in ${others} more ${others === 1 ? 'block' : 'blocks'}.` : '';
    return `Among states ${first} to ${last - 1}: ${notice}${more}`;
  });
}

/** The same rows without the ghosts' empty places, as the solver takes them. Targets and weights still run over both. */
export function heldStates(model: AnyModel, { held: { first, last } }: Block): AnyModel {
  return {
    ...model,
    stateCount: last - first,
    stateOffsets: model.stateOffsets.subarray(0, last - first + 1),
  };
}

/** The own states' part of an array over the held ones. */
export function ownPart<T extends Float64Array | Int32Array | Uint32Array>(
  { first, last, held }: Pick<Block, 'first' | 'last' | 'held'>,
  array: T,
  extra = 0,
): T {
  return array.subarray(first - held.first, last - held.first + extra) as T;
}

/** The own states' rows and transitions, as ranges of the model's arrays. */
export function ownRows(
  block: Pick<Block, 'first' | 'last' | 'held' | 'model'>,
): Record<'rows' | 'transitions', Span> {
  const { stateOffsets = Uint32Array.of(0), rowOffsets = [0] } = block.model ?? {};
  const offsets = ownPart(block, stateOffsets, 1);
  const rows = { first: offsets[0], last: offsets.at(-1)! };
  return { rows, transitions: { first: rowOffsets[rows.first], last: rowOffsets[rows.last] } };
}

/** Gives a block the weights of its held states, and fetches those of its ghosts. */
export function weigh(world: World, block: Block, given: Part['weights']): Block {
  const { model, held, halo } = block;
  const weights = new Float64Array(model?.stateCount ?? 0);
  if (model) weights.set(checkWeights(given!, lengthOf(held), model));
  world.poll();
  halo.complete(weights);
  return { ...block, hasWeights: true, model: model && { ...model, weights } };
}

/** Divides the states among the ranks, unless `given` does, and makes each rank's block. Its halo must be disposed of. */
export async function loadBlock(
  world: World,
  source: Source,
  { blocks: given, overlaps: wished }: { blocks?: Starts; overlaps: boolean },
): Promise<Block> {
  const { stateCount } = source;
  requireAlike(world, { stateCount, blocks: given });
  if (given !== undefined) checkStarts(given, stateCount, world.size);
  const starts = given ?? (await partition(world, stateCount, source.work));
  const overlaps = world.poll([Number(wished)]).min() > 0;
  const spans = starts.slice(1).map((_, rank) => (overlaps ? heldSpan : spanOf)(starts, rank));
  const [span, held] = [spanOf(starts, world.rank), spans[world.rank]];
  const {
    model,
    numbers = new Float64Array(0),
    weights,
  }: Partial<Part> = (await source.load(held, span)) ?? {};
  const facts = world.gather(
    model && {
      discount: model.discount,
      minimize: model.minimize,
      notices: model.notices,
      weighs: !!weights,
    },
  );
  const { discount, minimize, weighs } = facts.find(Boolean)!;
  requireAlike(world, {
    discount: model?.discount ?? discount,
    minimize: model?.minimize ?? minimize,
    'whether there are weights': model ? !!weights : weighs,
  });
  const { rows, transitions } = ownRows({ ...span, held, model });
  const counts = world.poll([lengthOf(rows), lengthOf(transitions)]);
  const size = { states: stateCount, rows: counts.sum(0), transitions: counts.sum(1) };
  const notices = joinNotices(
    spans,
    facts.map((fact) => fact?.notices),
  );
  const halo = new Halo(world, starts, numbers.subarray(lengthOf(held)), span.first - held.first);
  const block = {
    ...span,
    starts,
    overlaps,
    held,
    size,
    discount,
    minimize,
    notices,
    hasWeights: false,
    model,
    numbers,
    halo,
  };
  try {
    return weighs ? weigh(world, block, weights) : block;
  } catch (error) {
    halo.dispose();
    throw error;
  }
}
