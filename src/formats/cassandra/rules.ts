import { Growable } from '../../model/builders/growable.js';
import { groupBy, lowerBound } from '../grouping.js';

/** An index is stored plus 1, so that 0 can stand for "*". */
export const ANY = -1;

/** As the stored observation of a T or O entry: its rows are 0, except on the diagonal. */
const DIAGONAL = 1;

/**
 * The T, O or R entries of a file, in its order, with their wildcards unexpanded. An entry sets a value for an
 * action, a row, a column and an observation. Where entries overlap, the later one counts.
 */
export class RuleList {
  private readonly indices = [0, 1, 2, 3].map(() => new Growable(Uint32Array));
  private readonly values = new Growable(Float64Array);
  private readonly lines = new Growable(Uint32Array);

  get length(): number {
    return this.values.length;
  }

  add(action: number, row: number, column: number, observation: number, value: number, line: number): void {
    const { indices } = this;
    indices[0].push(action + 1);
    indices[1].push(row + 1);
    indices[2].push(column + 1);
    indices[3].push(observation + 1);
    this.values.push(value);
    this.lines.push(line);
  }

  /** T and O have no observation, so that index is free to mark an identity matrix. */
  addIdentity(action: number, line: number): void {
    this.add(action, ANY, ANY, DIAGONAL - 1, 1, line);
  }

  finish(actionCount: number, rowCount: number, columnCount: number): Rules {
    const [actions, rows, columns, observations] = this.indices.map((list) => list.finish());
    const keys = actions.map((action, rule) => action * (rowCount + 1) + rows[rule]);
    const groups = groupBy(keys, (actionCount + 1) * (rowCount + 1), groupBy(columns, columnCount + 1).order);
    const [values, lines] = [this.values.finish(), this.lines.finish()];
    return new Rules({ ...groups, columns, observations, values, lines, rowCount, columnCount });
  }
}

interface Sorted {
  /** The rules by action and row, then by column, then in the order of the file. */
  order: Uint32Array;
  offsets: Uint32Array;
  columns: Uint32Array;
  observations: Uint32Array;
  values: Float64Array;
  lines: Uint32Array;
  rowCount: number;
  columnCount: number;
}

/** Answers what the entries of a file come to. Rules are numbered in the order of the file; −1 is none. */
export class Rules {
  private readonly sorted: Sorted;
  /** For each column, the last rule that named it in the row at hand. */
  private readonly latest: Int32Array;

  constructor(sorted: Sorted) {
    this.sorted = sorted;
    this.latest = new Int32Array(sorted.columnCount).fill(-1);
  }

  /** The four groups of rules that can cover an action and a row. */
  private groupsOf(action: number, row: number): number[] {
    const start = (action + 1) * (this.sorted.rowCount + 1);
    return [0, row + 1, start, start + row + 1];
  }

  /** The last rule that sets the whole row. */
  private baseOf(groups: number[]): number {
    const { order, offsets, columns } = this.sorted;
    let base = -1;
    for (const group of groups) {
      const end = lowerBound(columns, order, offsets[group], offsets[group + 1], 1);
      if (end > offsets[group]) base = Math.max(base, order[end - 1]);
    }
    return base;
  }

  /** The value of the columns that no later rule names. */
  private fillOf(base: number): number {
    return base < 0 || this.sorted.observations[base] === DIAGONAL ? 0 : this.sorted.values[base];
  }

  /** Whether a row of T or O has a value in columns that no entry names. */
  isFilled(action: number, row: number): boolean {
    return this.fillOf(this.baseOf(this.groupsOf(action, row))) !== 0;
  }

  /** Visits the values other than 0 in a row of T or O. Returns the line of its last entry, or 0. */
  eachInRow(action: number, row: number, visit: (column: number, value: number) => void): number {
    const { order, offsets, columns, observations, values, lines, columnCount } = this.sorted;
    const { latest } = this;
    const groups = this.groupsOf(action, row);
    const base = this.baseOf(groups);
    const named: number[] = [];
    let last = base;
    const name = (column: number, rule: number): void => {
      if (latest[column] < 0) named.push(column);
      latest[column] = Math.max(latest[column], rule);
      last = Math.max(last, rule);
    };
    if (base >= 0 && observations[base] === DIAGONAL) name(row, base);
    for (const group of groups) {
      for (let at = offsets[group]; at < offsets[group + 1]; at++)
        if (order[at] > base) name(columns[order[at]] - 1, order[at]);
    }
    const fill = this.fillOf(base);
    for (let i = 0; i < (fill ? columnCount : named.length); i++) {
      const column = fill ? i : named[i];
      const value = latest[column] < 0 ? fill : values[latest[column]];
      latest[column] = -1;
      if (value) visit(column, value);
    }
    return last < 0 ? 0 : lines[last];
  }

  /** The reward of a transition, and the observations for which later entries give another. */
  rewardOf(action: number, state: number, target: number): { usual: number; others?: Map<number, number> } {
    const { order, offsets, columns, observations, values } = this.sorted;
    let base = -1;
    let specific: number[] | undefined;
    for (const group of this.groupsOf(action, state)) {
      const [from, to] = [offsets[group], offsets[group + 1]];
      for (let pass = 0; pass < 2 && from < to; pass++) {
        const column = pass ? target + 1 : 0;
        // Backwards, to stop at the first rule that covers every observation.
        for (let at = lowerBound(columns, order, from, to, column + 1) - 1; at >= from; at--) {
          const rule = order[at];
          if (columns[rule] !== column || rule < base) break;
          if (observations[rule]) (specific ??= []).push(rule);
          else base = rule;
        }
      }
    }
    const later = specific?.filter((rule) => rule > base).sort((a, b) => a - b);
    const others = later?.length
      ? new Map(later.map((rule) => [observations[rule] - 1, values[rule]]))
      : undefined;
    return { usual: base < 0 ? 0 : values[base], others };
  }
}
