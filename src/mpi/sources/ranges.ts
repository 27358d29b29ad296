import { checkKeys, checkNumber, checkType, toFloats, toIndices } from '../../check.js';
import { InputError } from '../../errors.js';
import { checkSettings, createModel, type ModelArrays, type ModelSettings } from '../../model/create.js';
import { renumber } from '../blocks/numbering.js';
import { sampled, workOf, type Span } from '../blocks/partition.js';
import type { Source } from './source.js';

const ROW_KEYS = [
  'stateOffsets',
  'rowOffsets',
  'targets',
  'probabilities',
  'rewards',
  'transitionRewards',
  'transitionDiscounts',
  'actions',
  'weights',
] as const;

/**
 * Some consecutive states, as the arrays of `createModel`. Both offsets start at 0, and `targets` holds the whole
 * model's numbers of states.
 */
export type RangeRows = Pick<ModelArrays, (typeof ROW_KEYS)[number]>;

/** A model that is given by a function of a range of its states. */
export interface RangeModel extends Omit<ModelSettings, 'weights'> {
  /** The number of states, below 2⁵³. */
  stateCount: number;
  /**
   * The rows of states `first` to `last - 1`, a range that is never empty. Each rank asks for some short ranges,
   * to weigh the work, and then for its block with a few states on each side.
   */
  rows(first: number, last: number): RangeRows | Promise<RangeRows>;
}

/** Messages about a whole array count from the start of the range, so they must say which range that is. */
async function inRange<T>({ first, last }: Span, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(`In rows(${first}, ${last}): ${cause.message}`, { cause });
  }
}

export function rangeSource(given: RangeModel): Source {
  checkKeys(given, ['stateCount', 'rows', 'discount', 'minimize', 'fading'], 'A model of ranges');
  const { stateCount, discount, minimize, fading } = given;
  const isCount = (x: number) => Number.isSafeInteger(x) && x >= 1;
  checkNumber('stateCount', stateCount ?? null, 'a whole number from 1 to 2^53 - 1', isCount);
  checkType('rows', given.rows ?? null, 'function');
  checkSettings(given);

  async function ask({ first, last }: Span) {
    const rows = await given.rows(first, last);
    checkKeys(rows, ROW_KEYS, 'Its result');
    return {
      ...rows,
      stateOffsets: toIndices('stateOffsets', rows.stateOffsets, last - first + 1),
      rowOffsets: toIndices('rowOffsets', rows.rowOffsets),
      // A copy, since a Uint32Array is renumbered where it is.
      targets: rows.targets instanceof Uint32Array ? rows.targets.slice() : toFloats('targets', rows.targets),
    };
  }

  return {
    stateCount,
    work: sampled((span) => inRange(span, async () => workOf(await ask(span)))),
    load: (span) =>
      inRange(span, async () => {
        if (span.first === span.last) return undefined;
        const { weights, ...rows } = await ask(span);
        const numbered = renumber(rows, span, stateCount);
        const model = createModel({ ...rows, ...numbered, discount, minimize, fading });
        return { model, numbers: numbered.states, weights };
      }),
  };
}
