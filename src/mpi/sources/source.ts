import type { AnyModel } from '../../model/model.js';
import type { Span, Work } from '../blocks/partition.js';

/** Some states of a model, validated, in the numbers of `renumber`. */
export interface Part {
  /** Its states are the span's and then the ghosts, which have no rows. It has no weights yet. */
  model: AnyModel;
  /** The whole model's number of each of those states. */
  numbers: Float64Array;
  /** Of the span's states. */
  weights?: ArrayLike<number>;
}

/** A model of which any block of states can be made by itself. */
export interface Source {
  stateCount: number;
  /** Absent if all states take the same work. */
  work?: Work;
  /** All ranks call this together, each for a span that takes in its `own` block. An empty one has no part. */
  load(span: Span, own: Span): Promise<Part | undefined>;
}
