// The entry `wessels/mpi`: one solve across the processes that mpirun or srun started.
import { checkChoice, checkType } from '../check.js';
import { InputError } from '../errors.js';
import type { FormulaModel } from '../model/formula.js';
import '../node/index.js';
import { adapterOf } from './backend/placement.js';
import { loadBlock, requireAlike } from './blocks/block.js';
import type { Starts } from './blocks/partition.js';
import { checkRanksOptions, gainsFromOverlap, type RanksOptions } from './options.js';
import { namesOf, streamResult, TABLE_FORMATS, type Names } from './output.js';
import { solveBlock, type BlockResult } from './solve.js';
import { rangeSource, type RangeModel } from './sources/ranges.js';
import type { Source } from './sources/source.js';
import { World } from './world/world.js';

export type { RangeValues, RanksOptions } from './options.js';
export type { BlockResult } from './solve.js';
export type { RangeModel, RangeRows } from './sources/ranges.js';

/**
 * This process's place in an MPI job. All ranks must make the same calls, in the same order, each awaited before
 * the next. An error on one rank is thrown on all.
 */
export interface Ranks {
  /** This process's number, from 0. */
  readonly rank: number;
  /** The number of ranks. */
  readonly size: number;
  /** Solves one model together. Each rank makes only its own block of states, and gets that block's result. */
  solve(model: RangeModel | FormulaModel, options?: RanksOptions): Promise<BlockResult>;
  /** Calls `consume` on rank 0 with the whole result as the bytes of a file, which it must read before it resolves. */
  writeResult(
    result: BlockResult,
    format: 'csv' | 'json' | 'npz',
    consume: (bytes: ReadableStream<Uint8Array>) => unknown,
  ): Promise<void>;
  /** Leaves MPI, which cannot be entered again. It is called for you when the program runs to its end. */
  close(): Promise<void>;
}

async function sourceOf(
  world: World,
  model: RangeModel | FormulaModel,
  { adapter }: RanksOptions,
): Promise<Source> {
  const { kind } = (model ?? {}) as { kind?: unknown };
  if (kind === 'stored')
    throw new InputError(
      'No rank may hold a whole stored model: give { stateCount, rows(first, last) }, or a formula model.',
    );
  if (kind !== 'formula') return rangeSource(model as RangeModel);
  const { formulaSource } = await import('./sources/formula.js');
  return formulaSource(model as FormulaModel, await adapterOf(world.share, adapter));
}

function ranksOf(world: World): Ranks {
  const layouts = new WeakMap<BlockResult, { starts: Starts; names: Names }>();
  let refusal: string | undefined;
  async function call<T>(name: string, work: () => Promise<T>): Promise<T> {
    if (refusal) throw new InputError(`${name} cannot be called: ${refusal}.`);
    refusal = 'the last call of these ranks has not ended';
    try {
      return await world.jointly(() => (requireAlike(world, { 'the call': name }), work()));
    } finally {
      refusal = undefined;
    }
  }
  async function close(): Promise<void> {
    await call('close', async () => {});
    process.off('beforeExit', close);
    refusal = 'the ranks have been closed';
    world.library.close();
  }
  // A launcher takes a rank that ends without this for one that crashed. One that did crash must not wait in it.
  process.once('beforeExit', close);
  return {
    rank: world.rank,
    size: world.size,
    solve: (model, options = {}) =>
      call('solve', async () => {
        checkRanksOptions(options);
        const source = await sourceOf(world, model, options);
        const block = await loadBlock(world, source, {
          blocks: options.blocks,
          overlaps: gainsFromOverlap(options),
        });
        const result = await solveBlock(world, block, options).finally(() => block.halo.dispose());
        layouts.set(result, { starts: block.starts, names: namesOf(block) });
        return result;
      }),
    writeResult: (result, format, consume) =>
      call('writeResult', () => {
        const layout = layouts.get(result);
        if (!layout)
          throw new InputError('writeResult needs a result of these ranks, as their solve returned it.');
        checkChoice('The format', format ?? null, TABLE_FORMATS);
        checkType('consume', consume ?? null, 'function');
        return streamResult(world, layout, result, format, consume);
      }),
    close,
  };
}

let opened: Promise<Ranks> | undefined;

/** Joins the other ranks, through the system's MPI. Every call in a process gives the same object. */
export function openRanks(): Promise<Ranks> {
  return (opened ??= World.open().then(ranksOf));
}
