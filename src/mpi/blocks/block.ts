import { InputError } from '../../errors.js';
import { checkWeights } from '../../model/create.js';
import type { AnyModel } from '../../model/model.js';
import type { Size } from '../../presentation/words.js';
import type { Part, Source } from '../sources/source.js';
import type { World } from '../world/world.js';
import { Halo } from './halo.js';
import { checkStarts, partition, spanOf, type Span, type Starts } from './partition.js';

/** A rank's share of a model, and what all ranks know of the whole. */
export interface Block extends Span, Pick<AnyModel, 'discount' | 'minimize' | 'notices'> {
  starts: Starts;
  size: Required<Size>;
  hasWeights: boolean;
  /** The own states and then the ghosts, which have no rows. Absent where the block is empty. */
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
function joinNotices(starts: Starts, ofRanks: (readonly string[] | undefined)[]): string[] {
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
    const { first, last } = spanOf(starts, ranks[0]);
    const others = ranks.length - 1;
    const more = others ? ` The same holds in ${others} more ${others === 1 ? 'block' : 'blocks'}.` : '';
    return `In the block of states ${first} to ${last - 1}: ${notice}${more}`;
  });
}

/** The same rows without the ghosts' empty places, as the solver takes them. Targets and weights still run over both. */
export function ownStates(model: AnyModel, { first, last }: Span): AnyModel {
  return {
    ...model,
    stateCount: last - first,
    stateOffsets: model.stateOffsets.subarray(0, last - first + 1),
  };
}

/** Gives a block the weights of its own states, and fetches those of its ghosts. */
export function weigh(world: World, block: Block, own: Part['weights']): Block {
  const { model, first, last, halo } = block;
  const weights = new Float64Array(model?.stateCount ?? 0);
  if (model) weights.set(checkWeights(own!, last - first, model));
  world.poll();
  halo.complete(weights);
  return { ...block, hasWeights: true, model: model && { ...model, weights } };
}

/** Divides the states among the ranks, unless `given` does, and makes each rank's block. Its halo must be disposed of. */
export async function loadBlock(world: World, source: Source, given?: Starts): Promise<Block> {
  const { stateCount } = source;
  requireAlike(world, { stateCount, blocks: given });
  if (given !== undefined) checkStarts(given, stateCount, world.size);
  const starts = given ?? (await partition(world, stateCount, source.work));
  const span = spanOf(starts, world.rank);
  const { model, numbers = new Float64Array(0), weights }: Partial<Part> = (await source.load(span)) ?? {};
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
  const counts = world.poll([model?.rewards.length ?? 0, model?.targets.length ?? 0]);
  const size = { states: stateCount, rows: counts.sum(0), transitions: counts.sum(1) };
  const notices = joinNotices(
    starts,
    facts.map((fact) => fact?.notices),
  );
  const halo = new Halo(world, starts, numbers.subarray(span.last - span.first));
  const block = {
    ...span,
    starts,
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
