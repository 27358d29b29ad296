import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import type { World } from '../world/world.js';

/** States `first` to `last - 1`. */
export interface Span {
  first: number;
  last: number;
}

/** Rank k holds the states from entry k up to entry k + 1. */
export type Starts = readonly number[];

/** About how many states, rows and transitions a span has, together. */
export type Work = (span: Span) => number | Promise<number>;

/** Each block is weighed in this many pieces, which places a border to within that share of it. */
const PIECES = 64;
/** Blocks within this share of the mean are left as they are: samples are no more precise. */
const BALANCED = 0.02;
/** Each round weighs the heavy stretches in finer pieces. */
const MOST_ROUNDS = 4;

export const spanOf = (starts: Starts, rank: number): Span => ({
  first: starts[rank],
  last: starts[rank + 1],
});

export const lengthOf = ({ first, last }: Span): number => last - first;

/** The rank that owns a state. */
export function holderOf(starts: Starts, state: number): number {
  return starts.findLastIndex((start) => start <= state);
}

function evenStarts({ first, last }: Span, count: number): number[] {
  const [each, extra] = [Math.floor((last - first) / count), (last - first) % count];
  return Array.from({ length: count + 1 }, (_, n) => first + n * each + Math.ceil((n * extra) / count));
}

export function checkStarts(starts: Starts, stateCount: number, rankCount: number): void {
  const fits =
    Array.isArray(starts) &&
    starts.length === rankCount + 1 &&
    starts[rankCount] === stateCount &&
    starts.every(
      (start, rank) => Number.isInteger(start) && (rank ? start >= starts[rank - 1] : start === 0),
    );
  if (fits) return;
  throw new InputError(
    `blocks must be ${rankCount + 1} whole numbers, one more than there are ranks, ` +
      `that go up from 0 to ${stateCount}; found ${show(starts)}.`,
  );
}

/** Cuts weighed pieces into blocks of equal work. Within a piece the work counts as even. */
export function cutByWork(borders: Starts, works: number[], count: number): number[] {
  const total = works.reduce((sum, work) => sum + work, 0);
  const starts = [0];
  for (let piece = 0, before = 0; piece < works.length; before += works[piece++]) {
    const length = borders[piece + 1] - borders[piece];
    for (let due; starts.length < count && (due = (total * starts.length) / count) < before + works[piece];)
      starts.push(borders[piece] + Math.round((length * (due - before)) / works[piece]));
  }
  while (starts.length <= count) starts.push(borders[works.length]);
  return starts;
}

/** Blocks of consecutive states with about equal work. Each rank weighs only its own. */
export async function partition(world: World, stateCount: number, work?: Work): Promise<Starts> {
  let starts = evenStarts({ first: 0, last: stateCount }, world.size);
  for (let round = 0; work && world.size > 1 && round < MOST_ROUNDS; round++) {
    const pieces = starts.slice(1).map((_, rank) => evenStarts(spanOf(starts, rank), PIECES));
    const own: number[] = [];
    for (let piece = 0; piece < PIECES; piece++) {
      const span = spanOf(pieces[world.rank], piece);
      own.push(span.last > span.first ? await work(span) : 0);
    }
    const works = world.gather(own);
    const totals = works.map((block) => block.reduce((sum, piece) => sum + piece));
    const mean = totals.reduce((sum, total) => sum + total) / world.size;
    if (totals.every((total) => total <= (1 + BALANCED) * mean)) break;
    const borders = [...pieces.flatMap((block) => block.slice(0, -1)), stateCount];
    starts = cutByWork(borders, works.flat(), world.size);
  }
  return starts;
}

/** Enough states to even out a pattern of a few, at a cost that is nothing beside a block's. */
const SAMPLE = 32;
/** Its multiples never fall into step with a period of the model. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Estimates a span's work from a few of its states, for models whose rows must be made to be counted. */
export function sampled(count: Work): Work {
  let samples = 0;
  return async ({ first, last }) => {
    const length = Math.min(SAMPLE, last - first);
    const from = first + Math.floor(((++samples * GOLDEN) % 1) * (last - first - length));
    return ((await count({ first: from, last: from + length })) * (last - first)) / length;
  };
}

export function workOf(rows: Record<'stateOffsets' | 'rowOffsets' | 'targets', ArrayLike<number>>): number {
  return rows.stateOffsets.length + rows.rowOffsets.length - 2 + rows.targets.length;
}
