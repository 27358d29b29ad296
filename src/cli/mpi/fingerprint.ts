import { createHash } from 'node:crypto';
import { ownPart, ownRows, type Block } from '../../mpi/blocks/block.js';
import { lengthOf, type Span } from '../../mpi/blocks/partition.js';
import { lead } from '../../mpi/world/errands.js';
import type { World } from '../../mpi/world/world.js';
import { sha256 } from '../fingerprint.js';

const ARRAYS = ['stateOffsets', 'rowOffsets', 'targets', 'probabilities', 'rewards'] as const;
const PIECE_LENGTH = 2 ** 18;

interface Request {
  name: (typeof ARRAYS)[number];
  at: number;
  /** What to add to offsets, to count from the start of the whole model. */
  shift: number;
}

/** A piece of a block's array, as it stands in the whole model's. Numbers past 32 bits wrap, which a digest can bear. */
function pieceOf(block: Block, { name, at, shift }: Request): Uint32Array | Float64Array {
  const { model, numbers } = block;
  if (!model) return new Uint32Array(0);
  const { rows, transitions } = ownRows(block);
  const cut = <T extends Uint32Array | Float64Array>(array: T, { first, last }: Span) =>
    array.subarray(first + at, Math.min(last, first + at + PIECE_LENGTH)) as T;
  if (name === 'probabilities') return cut(model.probabilities, transitions);
  if (name === 'rewards') return cut(model.rewards, rows);
  if (name === 'targets') return cut(model.targets, transitions).map((target) => numbers[target]);
  if (name === 'rowOffsets')
    return cut(model.rowOffsets.subarray(1), rows).map((end) => end - transitions.first + shift);
  const ends = ownPart(block, model.stateOffsets.subarray(1));
  return cut(ends, { first: 0, last: ends.length }).map((end) => end - rows.first + shift);
}

/**
 * On rank 0, what `fingerprint` gives for the total reward of the whole model. So one checkpoint serves any number
 * of ranks, and a solve without MPI.
 */
export async function fingerprintAcross(
  world: World,
  block: Block,
  family?: string,
): Promise<Buffer | undefined> {
  const { model, size } = block;
  const { rows, transitions } = ownRows(block);
  const counts = world.gather({
    stateOffsets: lengthOf(rows),
    rowOffsets: lengthOf(transitions),
    fades: !!model?.rowMasses,
  });
  const settings = [block.discount, Number(block.minimize), 0, Number(counts.some(({ fades }) => fades))];
  const head = (...lengths: number[]) => Float64Array.of(...settings, ...lengths, 0, 0, 0);
  if (family) {
    const name = Buffer.from(family);
    return sha256([head(name.length, 1), name, Float64Array.of(size.states)]);
  }
  return lead(
    world,
    (request: Request) => pieceOf(block, request),
    async (ask) => {
      const hash = createHash('sha256');
      hash.update(head(size.states + 1, size.rows + 1, size.transitions, size.transitions, size.rows));
      for (const name of ARRAYS) {
        const isOffsets = name === 'stateOffsets' || name === 'rowOffsets';
        if (isOffsets) hash.update(Uint32Array.of(0));
        for (
          let rank = 0, shift = 0;
          rank < world.size;
          shift += isOffsets ? counts[rank][name] : 0, rank++
        ) {
          for (let at = 0, piece; (piece = ask(rank, { name, at, shift })).length; at += PIECE_LENGTH)
            hash.update(piece);
        }
      }
      return hash.digest();
    },
  );
}
