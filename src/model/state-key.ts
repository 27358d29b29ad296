import { show } from '../check.js';
import { InputError } from '../errors.js';

/** Deeper than any sensible state, and far from the stack's limit: a cyclic value ends here. */
const MAX_DEPTH = 32;

function encodeEach(values: ArrayLike<unknown>, depth: number): string | undefined {
  let text = '';
  for (let i = 0; i < values.length; i++) {
    const part = encode(values[i], depth + 1);
    if (part === undefined) return undefined;
    text += i ? `,${part}` : part;
  }
  return text;
}

function encode(value: unknown, depth: number): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function' || typeof value === 'symbol' || depth > MAX_DEPTH) return undefined;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)) {
    const entries = encodeEach(value as ArrayLike<unknown>, depth);
    return entries === undefined ? undefined : `[${entries}]`;
  }
  // A class may hide what tells its instances apart. The test also passes plain objects of another realm.
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return undefined;
  const fields = encodeEach(
    Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)),
    depth,
  );
  return fields === undefined ? undefined : `{${fields}}`;
}

/** Like `stateKey`, but undefined for what cannot be compared by value. */
export function valueKey(value: unknown): string | number | undefined {
  return typeof value === 'number' ? value : encode(value, 0);
}

/** A Map key that two states share exactly when they are equal by value. The order of an object's fields is ignored. */
export function stateKey(state: unknown): string | number {
  const key = state === undefined ? undefined : valueKey(state);
  if (key === undefined) {
    const found = typeof state === 'object' ? Object.prototype.toString.call(state) : show(state);
    throw new InputError(
      `A state must be a number, a string, or an array or plain object of such values, without cycles, found ${found}.`,
    );
  }
  return key;
}
