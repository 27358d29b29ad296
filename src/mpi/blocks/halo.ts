import type { Message, Transfer } from '../world/library.js';
import type { World } from '../world/world.js';
import type { Starts } from './partition.js';

/** The stretch of an array that goes to each rank, or comes from it. */
function messagesOf(array: Float64Array | Uint32Array, counts: Float64Array): Message[] {
  let at = 0;
  return [...counts].flatMap((count, peer) =>
    count ? { peer, data: array.subarray(at, (at += count)) } : [],
  );
}

/** Who needs which of a rank's entries, and the messages that carry them. Only neighbours exchange any. */
export class Halo {
  /** The own states that other ranks' rows lead to, once for each such rank. */
  readonly exports: Uint32Array;
  /** Their entries go here before `start`. */
  readonly outgoing: Float64Array;
  readonly ghostCount: number;
  private readonly incoming: Float64Array;
  private readonly transfer: Transfer;
  private isUnderWay = false;

  /** `ghosts` are the model's numbers of the states that this rank needs, ascending. In its arrays, its own begin at `ownFirst`. */
  constructor(world: World, starts: Starts, ghosts: Float64Array, ownFirst: number) {
    const { library } = world;
    this.ghostCount = ghosts.length;
    const needs = new Float64Array(world.size);
    const wanted = new Uint32Array(ghosts.length);
    for (let ghost = 0, holder = 0; ghost < ghosts.length; ghost++) {
      while (ghosts[ghost] >= starts[holder + 1]) holder++;
      needs[holder]++;
      wanted[ghost] = ghosts[ghost] - starts[holder];
    }
    // A rank that has failed answers only polls, so one comes before every other kind of message.
    world.poll();
    const owes = library.alltoall(needs);
    this.exports = new Uint32Array(owes.reduce((sum, count) => sum + count));
    this.outgoing = new Float64Array(this.exports.length);
    this.incoming = new Float64Array(ghosts.length);
    world.poll();
    library.transfer(messagesOf(wanted, needs), messagesOf(this.exports, owes));
    for (let n = 0; n < this.exports.length; n++) this.exports[n] += ownFirst;
    this.transfer = library.plan(messagesOf(this.outgoing, owes), messagesOf(this.incoming, needs));
  }

  start(): void {
    this.transfer.start();
    this.isUnderWay = true;
  }

  /** Waits for the ghosts' entries, if they are still to come. The array is used again by the next exchange. */
  readonly finish = (): Float64Array => {
    if (this.isUnderWay) this.transfer.finish();
    this.isUnderWay = false;
    return this.incoming;
  };

  /** Fills in the ghosts' part of an array that has the held states' entries. All ranks must have just polled. */
  complete(entries: Float64Array | Uint8Array): void {
    this.exports.forEach((state, n) => (this.outgoing[n] = entries[state]));
    this.start();
    entries.set(this.finish(), entries.length - this.incoming.length);
  }

  dispose(): void {
    this.transfer.free();
  }
}
