import { SourceError, type Place } from './place.js';

/** docs/languages.md states these. They keep the parsers within the call stack, and all else within the heap. */
export const LIMITS = {
  prismCharacters: 2 ** 24,
  janiValues: 2 ** 23,
  /** Brackets within brackets, in PRISM and in JSON. */
  prismNesting: 200,
  janiNesting: 2000,
  /** Of one expression, with its formulas and functions written out. */
  depth: 1000,
  size: 2 ** 24,
  /** Operations in the whole model, after renaming and with arrays written out. */
  operations: 2 ** 22,
  recursion: 100,
  variables: 2 ** 16,
  assignmentIndices: 256,
  transitionsOfState: 2 ** 24,
};

/** Counts the work of translating one model, which a short text can make endless. */
export class Budget {
  private operations = 0;
  private depth = 0;

  spend(place: Place, operations = 1): void {
    if ((this.operations += operations) > LIMITS.operations) {
      throw new SourceError(place, `written out, the model has over ${LIMITS.operations} operations`);
    }
  }

  /** Goes one level down into an expression. Call `leave` on every way out. */
  enter(place: Place): void {
    this.spend(place);
    if (this.depth >= LIMITS.depth) throw tooDeep(place);
    this.depth++;
  }

  leave(): void {
    this.depth--;
  }
}

export function tooDeep(place: Place): SourceError {
  return new SourceError(place, `an expression may be at most ${LIMITS.depth} operations deep`);
}
