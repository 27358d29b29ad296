// A nondeterministic selection becomes one copy of its edge for each value that it may take.
import { and, any, failure, integer, leavesOf, not, substitute } from '../form/expression.js';
import { solutions } from '../form/solutions.js';
import type { Command, Expression, Synchronisation } from '../form/types.js';
import type { Budget } from '../limits.js';
import { SourceError, Unsupported } from '../place.js';
import type { Selection } from './scope.js';

/** A search that has looked at this many ranges has found no bounds in the constraint. */
const MOST_RANGES = 2 ** 14;

function copiesOf(command: Command, { variable, constraint }: Selection, budget: Budget): Command[] {
  const copies: Command[] = [];
  const allowed: Expression[] = [];
  let ranges = 0;
  for (const found of solutions(constraint, [variable])) {
    if (++ranges > MOST_RANGES) {
      throw new SourceError(
        variable.place,
        `the constraint must bound ${variable.name} to a few thousand whole numbers`,
      );
    }
    if (!found) continue;
    const [value] = found.values;
    const fixed = (e: Expression) =>
      substitute(e, (leaf) => (leaf.variable === variable ? integer(value) : undefined));
    const outcomes = command.outcomes.map(({ weight, assignments }) => {
      budget.spend(command.place, 1 + assignments.length);
      return {
        weight,
        assignments: assignments.map((a) => ({ ...a, value: fixed(a.value), when: a.when && fixed(a.when) })),
      };
    });
    allowed.push(found.rest);
    copies.push({
      ...command,
      name: `${command.name}:${value}`,
      guard: and(command.guard, found.rest),
      outcomes,
    });
  }
  const weight = failure('no whole number meets this constraint', 'real', variable.place);
  return [
    ...copies,
    { ...command, guard: and(command.guard, not(any(allowed))), outcomes: [{ weight, assignments: [] }] },
  ];
}

/** The selections of a model. The copies choose before the step begins, so nothing within the step may bear on them. */
export class Selections {
  private readonly made = new Map<Command, (Selection & { index: number })[]>();

  expand(command: Command, selections: (Selection & { index: number })[], budget: Budget): Command[] {
    if (!selections.length) return [command];
    if (command.rate)
      throw new Unsupported(selections[0].variable.place, 'selections on an edge with a rate');
    const copies = selections.reduce(
      (list, selection) => list.flatMap((c) => copiesOf(c, selection, budget)),
      [command],
    );
    this.made.set(copies[0], selections);
    return copies;
  }

  check(synchronisations: readonly Synchronisation[]): void {
    for (const { ports } of synchronisations) {
      for (const port of ports) {
        for (const command of port.filter((one) => this.made.has(one))) {
          const partners = ports.filter((other) => other !== port).flat();
          const written = [command, ...partners].flatMap(({ outcomes }) =>
            outcomes.flatMap((o) => o.assignments),
          );
          for (const { constraint, index, variable } of this.made.get(command)!) {
            const reads = new Set(leavesOf(constraint).map((leaf) => leaf.variable));
            if (
              partners.some(({ outcomes }) => outcomes.length > 1) ||
              written.some((a) => a.index < index && reads.has(a.target))
            ) {
              throw new Unsupported(
                variable.place,
                "selections that follow another automaton's random choice, or an assignment that they read,",
              );
            }
          }
        }
      }
    }
  }
}
