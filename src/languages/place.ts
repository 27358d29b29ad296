import { InputError } from '../errors.js';

/** A file, or a property given as text. */
export interface SourceText {
  readonly name: string;
  readonly text: string;
}

export interface Place {
  readonly source: SourceText;
  readonly offset: number;
}

export function describePlace({ source: { name, text }, offset }: Place): string {
  let [line, start] = [1, 0];
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) {
    [line, start] = [line + 1, at + 1];
  }
  return `${name}, line ${line}, column ${offset - start + 1}`;
}

/** A mistake at a known place, and perhaps in a known state. */
export class SourceError extends InputError {
  readonly place: Place;
  readonly problem: string;

  constructor(place: Place, problem: string, state?: string) {
    super(`${describePlace(place)}${state === undefined ? '' : `, in state ${state}`}: ${problem}.`);
    this.place = place;
    this.problem = problem;
  }
}

/** Valid input that wessels does not solve. In a property it spares the other properties. */
export class Unsupported extends SourceError {
  /** `what` is a plural, such as "time bounds". */
  constructor(place: Place, what: string) {
    super(place, `${what} are not supported`);
  }
}

/** Arithmetic without a result. Whoever knows the place turns it into a `SourceError`. */
export class Fault extends Error {}

/** The result of the work, with any `Fault` given its place. */
export function at<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof Fault ? new SourceError(place, error.message) : error;
  }
}

/** The error with the state added, if it has a place. */
export function inState(error: unknown, state: string): unknown {
  return error instanceof SourceError ? new SourceError(error.place, error.problem, state) : error;
}
