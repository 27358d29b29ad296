import type { Block } from '../../mpi/blocks/block.js';
import { holderOf, lengthOf, type Span } from '../../mpi/blocks/partition.js';
import { piecesOf } from '../../mpi/output.js';
import { lead } from '../../mpi/world/errands.js';
import type { World } from '../../mpi/world/world.js';
import type { CheckpointFile } from '../checkpoint.js';

/** The usual checkpoint file, which rank 0 alone has. It holds the states in order, and knows nothing of ranks. */
export class SharedCheckpoint {
  constructor(
    private readonly world: World,
    private readonly block: Block,
    private readonly file: CheckpointFile | undefined,
  ) {}

  /** The values of the states that this rank holds, with 0 for copies; or undefined if there is no file yet. */
  async load(): Promise<Float64Array | undefined> {
    const { world, block, file } = this;
    const { starts } = block;
    const own = new Float64Array(lengthOf(block.held));
    const exists = await lead(
      world,
      ({ values, first }: { values: Float64Array; first: number }) =>
        own.set(values, first - block.held.first),
      (ask) =>
        file!.read(block.size.states, (piece, start) => {
          for (let first = start, end; first < start + piece.length; first = end) {
            const holder = holderOf(starts, first);
            end = starts[holder + 1];
            ask(holder, { values: piece.subarray(first - start, end - start), first });
          }
        }),
    );
    return world.max(Number(exists ?? false)) ? own : undefined;
  }

  async save(own: Float64Array): Promise<void> {
    const { world, block, file } = this;
    await lead(
      world,
      ({ first, last }: Span) => own.subarray(first, last),
      (ask) => {
        async function* values() {
          for (const { rank, ...span } of piecesOf(block.starts)) yield ask(rank, span);
        }
        return file!.save(values());
      },
    );
  }
}
