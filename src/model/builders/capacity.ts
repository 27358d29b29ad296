import { checkNumber } from '../../check.js';
import { InputError } from '../../errors.js';
import { platform } from '../../platform.js';

/** How large a model is. */
export interface ModelSize {
  /** The number of states. */
  states: number;
  /** The number of rows: actions, summed over the states. */
  rows: number;
  /** The number of transitions, summed over the rows. */
  transitions: number;
}

/** Offsets are u32, and their arrays have one entry more than there are things. */
const MAX_COUNT = 2 ** 32 - 2;

/** An offset per state; an offset, a reward and a scale per row; a target and a probability per transition. */
const BYTES = { states: 4, rows: 20, transitions: 12 };

function gibibytes(bytes: number): string {
  return `${(bytes / 2 ** 30).toFixed(1)} GiB`;
}

/** Refuses a value that is given and is not a whole number from `least` up. */
export function checkCount(name: string, value: unknown, least = 1): void {
  checkNumber(name, value, `a whole number, at least ${least}`, (x) => Number.isInteger(x) && x >= least);
}

/** Refuses a size that cannot be indexed or held, before anything is allocated. Returns the bytes that it needs. */
export function checkCapacity(size: ModelSize): number {
  let bytes = 0;
  for (const what of ['states', 'rows', 'transitions'] as const) {
    if (!(size[what] <= MAX_COUNT)) {
      throw new InputError(
        `The model needs ${size[what]} ${what}, but a stored model holds at most ${MAX_COUNT}.`,
      );
    }
    bytes += BYTES[what] * size[what];
  }
  const limit = platform.totalMemory();
  if (bytes > limit) {
    throw new InputError(
      `The model needs ${gibibytes(bytes)} of memory, but there is only ${gibibytes(limit)}.`,
    );
  }
  return bytes;
}

/** A solve holds a stored model, the backend's copy of it, and vectors. */
const SOLVE_COPIES = 3;

/** Whether a stored model of this size could be held and solved in this much memory. */
export function isSolvable(
  { states, rows, transitions }: ModelSize,
  memory = platform.totalMemory(),
): boolean {
  const bytes = BYTES.states * states + BYTES.rows * rows + BYTES.transitions * transitions;
  return Math.max(states, rows, transitions) <= MAX_COUNT && SOLVE_COPIES * bytes <= memory;
}

/** Runs `allocate` if a model of this size can fit. A browser tells its limit only by failing. */
export function allocateFor<T>(size: ModelSize, allocate: () => T): T {
  const bytes = checkCapacity(size);
  try {
    return allocate();
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new InputError(`The model needs ${gibibytes(bytes)} of memory, which could not be allocated.`, {
      cause,
    });
  }
}
