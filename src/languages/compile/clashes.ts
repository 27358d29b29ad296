// Two simultaneous assignments that give one variable different values are a mistake in the model.
import { and, choose, equal, failure, FALSE, not, read, TRUE } from '../form/expression.js';
import type { Assignment, Outcome, Port, Synchronisation, Variable } from '../form/types.js';

/** Finds where that may happen. Each such variable gets a mark that says whether the step has set it. */
export class Clashes {
  readonly marks: Variable[] = [];
  private readonly slots = new Map<Variable, Map<number, { mark?: Variable }>>();

  constructor(synchronisations: readonly Synchronisation[]) {
    const written = new Map<Port, Assignment[]>();
    for (const port of new Set(synchronisations.flatMap(({ ports }) => ports))) {
      const outcomes = port.flatMap((command) => command.outcomes);
      for (const { assignments } of outcomes) this.markRepeats(assignments);
      const distinct = new Map(
        outcomes.flatMap(({ assignments }) => assignments).map((a) => [this.slotOf(a), a]),
      );
      written.set(port, [...distinct.values()]);
    }
    for (const { ports } of synchronisations) this.markRepeats(ports.flatMap((port) => written.get(port)!));
  }

  private slotOf({ target, index }: Assignment): { mark?: Variable } {
    const byIndex = this.slots.get(target) ?? this.slots.set(target, new Map()).get(target)!;
    return byIndex.get(index) ?? byIndex.set(index, {}).get(index)!;
  }

  private markRepeats(assignments: readonly Assignment[]): void {
    const seen = new Set<object>();
    for (const assignment of assignments) {
      const slot = this.slotOf(assignment);
      if (seen.has(slot) && !slot.mark) {
        const { name, place } = assignment.target;
        this.marks.push((slot.mark = { name, type: 'bool', low: 0, high: 1, place, initial: FALSE.value }));
      }
      seen.add(slot);
    }
  }

  /** The assignments of an outcome, which fail on a clash. */
  guarded({ assignments }: Outcome): Assignment[] {
    return assignments.flatMap((assignment) => {
      const { mark } = this.slotOf(assignment);
      if (!mark) return assignment;
      const { target, value, place } = assignment;
      const differs = and(read(mark, 'after'), not(equal(read(target, 'after'), value)));
      const clash = failure(
        `two assignments give ${target.name} different values at once`,
        value.type,
        place,
      );
      return [
        { ...assignment, value: choose(differs, clash, value) },
        { ...assignment, target: mark, value: TRUE },
      ];
    });
  }
}
