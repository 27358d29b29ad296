import type { Variable } from '../form/types.js';
import { toFloat } from '../numbers/rational.js';
import type { Real } from '../numbers/real.js';
import { Numbers } from './numbers.js';

/** A variable's bits hold its value less `base`; for a real, a handle of `Numbers`. */
export interface Field {
  word: number;
  shift: number;
  mask: number;
  base: number;
}

const namesOf = ({ type, names }: Variable) => (type === 'bool' ? ['false', 'true'] : names);

function pack(variables: readonly Variable[], first: number, fields: Map<Variable, Field>): number {
  const used = [0];
  for (const variable of variables) {
    const isReal = variable.type === 'real';
    const bits = isReal ? 32 : 32 - Math.clz32(variable.high - variable.low);
    // Looking a few words back fills most gaps, and keeps this linear.
    let word = Math.max(0, used.length - 8);
    while ((used[word] ??= 0) + bits > 32) word++;
    const field = {
      word: first + word,
      shift: used[word] % 32,
      mask: (2 ** bits - 1) | 0,
      base: isReal ? 0 : variable.low,
    };
    fields.set(variable, field);
    used[word] += bits;
  }
  return first + used.length;
}

/** Where each variable stands in a frame: first the packed state, then what is no part of it. */
export class Layout {
  readonly variables: readonly Variable[];
  readonly extras: readonly Variable[];
  readonly numbers: Numbers;
  readonly fields = new Map<Variable, Field>();
  /** The words of a state, and of a whole frame. */
  readonly width: number;
  readonly frame: number;
  private namers?: ReturnType<Layout['namer']>[];

  constructor(variables: readonly Variable[], extras: readonly Variable[], numbers = new Numbers()) {
    this.variables = variables;
    this.extras = extras;
    this.numbers = numbers;
    this.width = pack(variables, 0, this.fields);
    this.frame = extras.length ? pack(extras, this.width, this.fields) : this.width;
  }

  /** Writes a whole number, or a real's handle. */
  write(words: Int32Array, variable: Variable, value: number): void {
    const { word, shift, mask, base } = this.fields.get(variable)!;
    words[word] = (words[word] & ~(mask << shift)) | ((value - base) << shift);
  }

  writeExact(words: Int32Array, variable: Variable, value: Real): void {
    this.write(words, variable, variable.type === 'real' ? this.numbers.keep(value) : Number(value.low.n));
  }

  /** Reads a variable in the state whose words start at `from`. A real is rounded. */
  reader(variable: Variable): (words: Int32Array, from: number) => number {
    const { word, shift, mask, base } = this.fields.get(variable)!;
    if (variable.type === 'real')
      return (words, from) => toFloat(this.numbers.valueOf(words[from + word]).low);
    return (words, from) => (((words[from + word] >>> shift) & mask) >>> 0) + base;
  }

  private namer(variable: Variable): (words: Int32Array, from: number) => string {
    const [read, names] = [this.reader(variable), namesOf(variable)];
    if (variable.type !== 'real')
      return (words, from) => names?.[read(words, from)] ?? String(read(words, from));
    return (words, from) => {
      const { n, d } = this.numbers.valueOf(words[from + this.fields.get(variable)!.word]).low;
      return d === 1n ? `${n}` : `${n}/${d}`;
    };
  }

  /** A state's name, such as "x=1 & done=false". */
  describe(words: Int32Array, from: number): string {
    const namers = (this.namers ??= this.variables.map((variable) => this.namer(variable)));
    return this.variables.map(({ name }, i) => `${name}=${namers[i](words, from)}`).join(' & ') || 'true';
  }

  /** The words that a name stands for, if it is one that `describe` gives. */
  parse(name: string): Int32Array {
    const [words, parts] = [new Int32Array(this.width), name.split(' & ')];
    this.variables.forEach((variable, i) => {
      const text = parts[i]?.slice(variable.name.length + 1) ?? '';
      const handle = variable.type === 'real' ? this.numbers.find(text) : undefined;
      this.write(words, variable, handle ?? namesOf(variable)?.indexOf(text) ?? Number(text));
    });
    return words;
  }
}
