import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import { LIMITS } from '../limits.js';
import { describe, divide, isWhole, parseDecimal } from '../numbers/real.js';
import { at, SourceError, type Place } from '../place.js';
import { FALSE, literal, TRUE } from './expression.js';
import type { Expression, Type, Variable } from './types.js';
import { constantOf } from './typing.js';

/** Values for the constants that a model leaves open: `'N=6,p=0.3'`, or `{ N: 6, p: 0.3 }`. */
export type Constants = string | Readonly<Record<string, number | boolean | string>>;

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function pairsOf(constants: Constants): [string, string][] {
  if (typeof constants !== 'string') {
    if (typeof constants !== 'object' || constants === null || Array.isArray(constants)) {
      throw new InputError(
        `constants must be an object, or a text such as "N=6,p=0.3", found ${show(constants)}.`,
      );
    }
    return Object.entries(constants).map(([name, value]) => [name, String(value)]);
  }
  const items = constants.split(',').filter((item) => item.trim());
  return items.map((item) => {
    const parts = item.split('=').map((part) => part.trim());
    if (parts.length !== 2)
      throw new InputError(`--const must be a list such as N=6,p=0.3, found ${show(item)}.`);
    return parts as [string, string];
  });
}

/** The user's values for open constants. */
export class GivenConstants {
  private readonly texts = new Map<string, string>();
  private readonly open = new Set<string>();

  constructor(constants: Constants = {}) {
    for (const [name, text] of pairsOf(constants)) {
      if (this.texts.has(name)) throw new InputError(`--const gives ${show(name)} twice.`);
      this.texts.set(name, text);
    }
  }

  declare(name: string, hasValue: boolean, place: Place): void {
    if (!hasValue) this.open.add(name);
    else if (this.texts.has(name))
      throw new SourceError(place, `${name} has a value here, so --const may not give one`);
  }

  /** Refuses a misspelt name, once all files have made their declarations. */
  checkNames(): void {
    const stray = [...this.texts.keys()].find((name) => !this.open.has(name));
    if (stray === undefined) return;
    const known = this.open.size
      ? `Those that need a value are ${[...this.open].join(', ')}`
      : 'None needs a value';
    throw new InputError(`--const gives ${show(stray)}, but there is no such constant. ${known}.`);
  }

  valueOf(name: string, type: Type, place: Place): Expression {
    const text = this.texts.get(name);
    if (text === undefined) {
      const missing = [...this.open].filter((other) => !this.texts.has(other));
      const example = missing.map((other) => `${other}=…`).join(',');
      throw new SourceError(place, `the constant ${name} has no value; give it with --const ${example}`);
    }
    const wrong = (what: string) =>
      new SourceError(place, `${name} must be ${what}, but --const gives ${show(text)}`);
    if (type === 'bool') {
      if (!/^(true|false)$/i.test(text)) throw wrong('true or false');
      return /true/i.test(text) ? TRUE : FALSE;
    }
    const terms = text.split('/').map((term) => term.trim());
    if (terms.length > 2 || !terms.every((term) => DECIMAL.test(term)))
      throw wrong('one number, such as 0.3 or 1/3');
    const value = at(place, () => terms.map(parseDecimal).reduce(divide));
    if (type === 'int' && !isWhole(value)) throw wrong('a whole number');
    return literal(value, type, place);
  }
}

/** A value that is made when first needed, and may not need itself. */
export function lazily<T>(what: string, place: Place, make: () => T): () => T {
  let made: T | undefined;
  let isBusy = false;
  return () => {
    if (made !== undefined) return made;
    if (isBusy) throw new SourceError(place, `${what} is defined in terms of itself`);
    isBusy = true;
    try {
      return (made = make());
    } finally {
      isBusy = false;
    }
  };
}

/** Adds an entry, unless the name is taken. */
export function declare<T>(table: Map<string, T>, name: string, entry: T, place: Place): void {
  if (table.has(name)) throw new SourceError(place, `${show(name)} is declared twice`);
  table.set(name, entry);
}

/** A variable takes at most 32 bits. An end that is not declared is that of a 32-bit integer. */
const [LEAST, GREATEST] = [-(2 ** 31), 2 ** 31 - 1];

export function checkVariableCount(count: number, place: Place): void {
  if (count > LIMITS.variables)
    throw new SourceError(place, `a model may have at most ${LIMITS.variables} variables`);
}

export function makeVariable(
  name: string,
  { type, low, high }: { type: Type; low?: number; high?: number },
  start: Expression | undefined,
  place: Place,
): Variable {
  if (type === 'bool') [low, high] = [0, 1];
  else if (type === 'real') [low, high] = [-Infinity, Infinity];
  else if (low === undefined || high === undefined || high - low > GREATEST - LEAST) {
    [low, high] = [Math.max(low ?? LEAST, LEAST), Math.min(high ?? GREATEST, GREATEST)];
  }
  if (low > high) throw new SourceError(place, `the range of ${name}, ${low} to ${high}, is empty`);
  const initial = start && constantOf(start, `the initial value of ${name}`, place);
  if (start && (start.low < low || start.high > high)) {
    throw new SourceError(
      place,
      `${name} starts at ${describe(initial!)}, outside its range of ${low} to ${high}`,
    );
  }
  return { name, type, low, high, place, initial };
}
