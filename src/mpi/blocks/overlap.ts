// A preconditioner that stops dead at a block's border needs half as many iterations again. So on the CPU a rank also
// holds copies of the states beside its block, works on them like its own, and then takes their owners' entries
// instead: restricted additive Schwarz, after Cai and Sarkis.
import type { Message, Transfer } from '../world/library.js';
import type { World } from '../world/world.js';
import { spanOf, type Span, type Starts } from './partition.js';

/** The copies on each side, as a share of the block. On tandem and grid, more saves next to no iterations. */
const OVERLAP = 1 / 32;

/** A rank's own states, with the copies around them. */
export function heldSpan(starts: Starts, rank: number): Span {
  const { first, last } = spanOf(starts, rank);
  const margin = Math.ceil(OVERLAP * (last - first));
  return { first: Math.max(0, first - margin), last: Math.min(starts.at(-1)!, last + margin) };
}

/** Some states that one rank owns and another copies, counted from the first that this rank holds. */
type Stretch = Span & Message & { data: Float64Array };

/** Brings a rank's copies back in line with their owners. */
export class Overlap {
  private readonly sent: Stretch[];
  private readonly received: Stretch[];
  private readonly transfer: Transfer;

  constructor({ rank, size, library }: World, starts: Starts) {
    const origin = heldSpan(starts, rank).first;
    const common = (peer: number, owner: number, holder: number): Stretch[] => {
      const [own, held] = [spanOf(starts, owner), heldSpan(starts, holder)];
      const [first, last] = [
        Math.max(own.first, held.first) - origin,
        Math.min(own.last, held.last) - origin,
      ];
      return peer !== rank && first < last
        ? [{ peer, first, last, data: new Float64Array(last - first) }]
        : [];
    };
    const peers = Array.from({ length: size }, (_, peer) => peer);
    this.sent = peers.flatMap((peer) => common(peer, rank, peer));
    this.received = peers.flatMap((peer) => common(peer, peer, rank));
    this.transfer = library.plan(this.sent, this.received);
  }

  /** `view` gives a stretch of one vector, in pieces. A rank that has failed gives none. */
  align(view: (stretch: Span) => Float64Array[]): void {
    for (const stretch of this.sent)
      view(stretch).reduce((at, piece) => (stretch.data.set(piece, at), at + piece.length), 0);
    this.transfer.start();
    this.transfer.finish();
    for (const stretch of this.received)
      view(stretch).reduce(
        (at, piece) => (piece.set(stretch.data.subarray(at, at + piece.length)), at + piece.length),
        0,
      );
  }

  dispose(): void {
    this.transfer.free();
  }
}
