/**
 * Long work on the host, which yields wherever it may be paused or dropped. A number is the cost of what comes next,
 * in transitions.
 */
export type Steps<Outcome> = Generator<number | void, Outcome, void>;

/** Does all of the work at once. */
export function finish<Outcome>(steps: Steps<Outcome>): Outcome {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}
