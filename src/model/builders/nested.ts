import { show } from '../../check.js';
import { InputError } from '../../errors.js';
import { needNumber } from './given.js';

export type Vector = ArrayLike<number>;
export type Matrix = ArrayLike<Vector>;
export type Matrices = ArrayLike<Matrix>;

type Axis = 'state' | 'action';
export type Sizes = Record<Axis, number>;

/** The axes of a table that is nested 1, 2 or 3 deep. */
export const SHAPES: Axis[][] = [['state'], ['state', 'action'], ['action', 'state', 'state']];

export function isArray(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

export function depthOf(table: unknown): number {
  let depth = 0;
  for (let inner = table; isArray(inner) && depth < SHAPES.length; inner = inner[0]) depth++;
  return depth;
}

export function checkShape(name: string, table: unknown, [axis, ...inner]: Axis[], sizes: Sizes): void {
  if (!isArray(table) || table.length !== sizes[axis]) {
    const found = isArray(table) ? table.length : show(table);
    throw new InputError(`${name} must have one entry per ${axis} (${sizes[axis]}), found ${found}.`);
  }
  for (let i = 0; i < table.length; i++) {
    if (inner.length) checkShape(`${name}[${i}]`, table[i], inner, sizes);
    else if (typeof table[i] !== 'number') needNumber(`${name}[${i}]`, table[i]);
  }
}

type Lookup = (state: number, action: number, next: number) => number;

export function readTable(name: string, table: unknown, sizes: Sizes): Lookup {
  const depth = Math.max(1, depthOf(table));
  checkShape(name, table, SHAPES[depth - 1], sizes);
  if (depth === 1) return (state) => (table as Vector)[state];
  if (depth === 2) return (state, action) => (table as Matrix)[state][action];
  return (state, action, next) => (table as Matrices)[action][state][next];
}
