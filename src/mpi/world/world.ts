import { deserialize, serialize } from 'node:v8';
import { checkChoice } from '../../check.js';
import { BackendError, InputError, type BackendErrorCode } from '../../errors.js';
import { ownSeat, shareOf, type Share } from './host.js';
import { findLaunch } from './launcher.js';
import { Library } from './library.js';

// Every poll has one size, so that a rank that has failed can answer whichever the others are in.
const [CLOCK, FAILED, STOPS, COUNT, FIRST_NUMBER] = [0, 1, 2, 3, 4];
const POLL_LENGTH = 16;
export const POLL_NUMBERS = POLL_LENGTH - FIRST_NUMBER;

/** The numbers of all ranks, until the next poll. Each rank folds them in the same order, to the same bits. */
export class Poll {
  constructor(private readonly records: Float64Array) {}

  of(rank: number, field = 0): number {
    return this.records[rank * POLL_LENGTH + FIRST_NUMBER + field];
  }

  max(field = 0): number {
    return this.fold(field, Math.max);
  }

  min(field = 0): number {
    return this.fold(field, Math.min);
  }

  sum(field = 0): number {
    return this.fold(field, (a, b) => a + b);
  }

  private fold(field: number, join: (a: number, b: number) => number): number {
    let result = this.of(0, field);
    for (let rank = 1; rank < this.records.length / POLL_LENGTH; rank++)
      result = join(result, this.of(rank, field));
    return result;
  }
}

interface Failure {
  isInput: boolean;
  code?: BackendErrorCode;
  message: string;
}

function describe(error: unknown): Failure {
  return {
    isInput: error instanceof InputError,
    code: error instanceof BackendError ? error.code : undefined,
    message: error instanceof Error ? error.message : String(error),
  };
}

/** All the ranks of a job. Every method but `fail` must be called by all of them, in the same order. */
export class World {
  readonly rank: number;
  readonly size: number;
  readonly share: Share;
  /** Rank 0's clock at the last poll. */
  now = 0;
  private readonly record = new Float64Array(POLL_LENGTH);
  private readonly records: Float64Array;
  private failure?: { error: unknown };
  /** The last error that all ranks threw together. */
  private known?: Error;
  private watched?: { own?: AbortSignal; agreed: AbortController };

  private constructor(readonly library: Library) {
    this.rank = library.rank;
    this.size = library.size;
    this.records = new Float64Array(this.size * POLL_LENGTH);
    this.share = shareOf(this.gather(ownSeat()), this.rank);
  }

  static async open(): Promise<World> {
    const wait = process.env.WESSELS_MPI_WAIT;
    const world = new World(await Library.open(findLaunch()));
    await world.jointly(() => checkChoice('WESSELS_MPI_WAIT', wait, ['spin', 'sleep']));
    world.library.sleeps = world.max(Number(wait ? wait === 'sleep' : world.share.cores < 1)) > 0;
    return world;
  }

  /** Whether this rank has failed, and the others are yet to hear of it. */
  get hasFailed(): boolean {
    return this.failure !== undefined;
  }

  /** Makes all ranks throw this at the next poll. Until then this one must go on exchanging values. */
  fail(error: unknown): void {
    this.failure ??= { error };
  }

  /** Runs the work. If it throws on any rank, it throws on all: the error of the lowest rank that failed. */
  async jointly<T>(work: () => T | Promise<T>): Promise<T> {
    let result!: T;
    try {
      result = await work();
    } catch (error) {
      if (error && error === this.known) throw error;
      this.fail(error);
    }
    this.poll();
    return result;
  }

  /** A signal that aborts on all ranks in the same poll, once `own` has on any. It replaces the last one. */
  watch(own?: AbortSignal): AbortSignal {
    this.watched = { own, agreed: new AbortController() };
    return this.watched.agreed.signal;
  }

  /** Shows up to POLL_NUMBERS numbers to all ranks. The clock, failures and the wish to stop ride along. */
  poll(numbers: ArrayLike<number> = []): Poll {
    const { record, records } = this;
    record[CLOCK] = performance.now();
    record[FAILED] = Number(this.hasFailed);
    record[STOPS] = Number(this.watched?.own?.aborted ?? false);
    record[COUNT] = numbers.length;
    record.set(numbers, FIRST_NUMBER);
    this.library.allgather(record, records);
    this.now = records[CLOCK];
    let inStep = true;
    for (let at = 0; at < records.length; at += POLL_LENGTH) {
      if (records[at + FAILED]) throw this.learnFailure(at / POLL_LENGTH);
      if (records[at + STOPS]) this.watched?.agreed.abort();
      inStep &&= records[at + COUNT] === numbers.length;
    }
    if (inStep) return new Poll(records);
    throw (this.known = new Error(
      'The ranks are out of step: each must make the same calls, in the same order.',
    ));
  }

  max(number: number): number {
    return this.poll([number]).max();
  }

  sum(number: number): number {
    return this.poll([number]).sum();
  }

  /** The small value of each rank. */
  gather<T>(value: T): T[] {
    const bytes = serialize(value);
    return this.gatherBytes(bytes, this.max(bytes.length));
  }

  /** The one rank that gives a letter sends its value to rank `to`, where this returns it. Others learn only of `to`. */
  post<T>(from: number, letter?: { to: number; value: T }): { to: number; value?: T } {
    const bytes = letter && letter.to !== from ? serialize(letter.value) : undefined;
    const poll = this.poll([letter?.to ?? 0, bytes?.length ?? 0]);
    const [to, length] = [poll.of(from, 0), poll.of(from, 1)];
    if (bytes && to >= 0) this.library.transfer([{ peer: to, data: bytes }], []);
    if (to !== this.rank) return { to };
    if (letter) return letter;
    const data = Buffer.allocUnsafeSlow(length);
    this.library.transfer([], [{ peer: from, data }]);
    return { to, value: deserialize(data) };
  }

  private gatherBytes<T>(bytes: Uint8Array, length: number): T[] {
    const [own, all] = [new Uint8Array(length), new Uint8Array(length * this.size)];
    own.set(bytes);
    this.library.allgather(own, all);
    return Array.from({ length: this.size }, (_, rank) =>
      deserialize(all.slice(rank * length, (rank + 1) * length)),
    );
  }

  private learnFailure(rank: number): Error {
    const own = this.failure;
    this.failure = undefined;
    const { isInput, code, message } = this.gather(own && describe(own.error))[rank]!;
    const options = rank === this.rank ? { cause: own!.error } : undefined;
    if (isInput) return (this.known = new InputError(message, options));
    const placed = this.size > 1 ? `On rank ${rank}: ${message}` : message;
    return (this.known = code ? new BackendError(code, placed, options) : new Error(placed, options));
  }
}
