import { Growable } from '../../model/builders/growable.js';
import { OUT_OF_SCOPE } from '../content.js';
import type { Line } from '../io/lines.js';
import { parseNumber } from '../io/numbers.js';

/** One part of every reward. A column holds nothing until its first value other than 0. */
export class RewardVectors {
  /** The length of the longest vector so far. */
  width = 0;
  /** The shortest one, with its place. */
  shortest?: { length: number; place: string };
  private last = -1;
  private readonly columns: (Growable<Float64Array> | undefined)[] = [];

  /** Reads the vector whose "[" has been passed, for the state or row `at`. */
  read(line: Line, at: number, placeholders: Map<string, number>): void {
    if (at === this.last) line.fail('there is a second list of rewards');
    this.last = at;
    const inside = line.until(']');
    if (inside.includes('[')) line.fail(`the reward is an interval, but ${OUT_OF_SCOPE}`);
    const texts = inside.includes(',') ? line.split(inside, ',') : inside.trim() ? [inside] : [];
    const { length } = texts;
    this.width = Math.max(this.width, length);
    if (length && length < (this.shortest?.length ?? Infinity)) this.shortest = { length, place: line.place };
    for (let i = 0; i < length; i++) {
      const text = texts[i].trim();
      const value = text[0] === '$' ? (placeholders.get(text) ?? NaN) : parseNumber(text);
      if (Number.isNaN(value)) line.expected('a reward', text);
      if (value === 0) continue;
      const column = (this.columns[i] ??= new Growable(Float64Array));
      while (column.length < at) column.push(0);
      column.push(value);
    }
  }

  finish(i: number, length: number): Float64Array | undefined {
    const column = this.columns[i];
    while (column && column.length < length) column.push(0);
    return column?.finish();
  }
}
