import { InputError } from './errors.js';

/** A user's value as it appears in a message: on one line, with control characters escaped. */
export function show(value: unknown): string {
  const longest = 80;
  let text: string;
  try {
    text = typeof value === 'string' || typeof value === 'object' ? JSON.stringify(value) : String(value);
  } catch {
    text = Object.prototype.toString.call(value);
  }
  return text.length > longest ? `${text.slice(0, longest)}…` : text;
}

/** Refuses anything but an object whose keys are all known, so that a misspelt option is never ignored. */
export function checkKeys(given: unknown, known: readonly string[], owner: string): void {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new InputError(`${owner} needs an object of options, found ${show(given)}.`);
  }
  for (const [key, value] of Object.entries(given)) {
    if (value !== undefined && !known.includes(key)) {
      throw new InputError(`${owner} has no option ${show(key)}. It takes: ${known.join(', ')}.`);
    }
  }
}

/** Refuses a value that is given and is not a number that `accepts` takes. */
export function checkNumber(
  name: string,
  value: unknown,
  expected: string,
  accepts: (x: number) => boolean,
): void {
  if (value !== undefined && !(typeof value === 'number' && accepts(value))) {
    throw new InputError(`${name} must be ${expected}, found ${show(value)}.`);
  }
}

/** Refuses a value that is given and is not of the type. */
export function checkType(name: string, value: unknown, type: 'boolean' | 'function' | 'string'): void {
  if (value !== undefined && typeof value !== type) {
    throw new InputError(`${name} must be a ${type}, found ${show(value)}.`);
  }
}

/** Refuses a value that is given and is not one of the choices. */
export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value as string)) {
    throw new InputError(`${name} must be one of ${choices.join(', ')}, found ${show(value)}.`);
  }
}

function checkArray(name: string, values: ArrayLike<number>, length?: number): void {
  if (!Array.isArray(values) && !ArrayBuffer.isView(values)) {
    throw new InputError(`${name} must be an array of numbers, found ${show(values)}.`);
  }
  if (length !== undefined && values.length !== length) {
    throw new InputError(`${name} must have ${length} entries, found ${values.length}.`);
  }
}

/** The numbers as a Float64Array: the very same one if it is one already. */
export function toFloats(name: string, values: ArrayLike<number>, length?: number): Float64Array {
  checkArray(name, values, length);
  if (values instanceof Float64Array) return values;
  const floats = new Float64Array(values.length);
  for (let i = 0; i < floats.length; i++) {
    const value = values[i];
    if (typeof value !== 'number')
      throw new InputError(`${name}[${i}] must be a number, found ${show(value)}.`);
    floats[i] = value;
  }
  return floats;
}

/** The indices as a Uint32Array: the very same one if it is one already. */
export function toIndices(name: string, values: ArrayLike<number>, length?: number): Uint32Array {
  checkArray(name, values, length);
  if (values instanceof Uint32Array) return values;
  const indices = new Uint32Array(values.length);
  for (let i = 0; i < indices.length; i++) {
    const value = typeof values[i] === 'bigint' ? Number(values[i]) : values[i];
    if (typeof value !== 'number' || value >>> 0 !== value) {
      throw new InputError(`${name}[${i}] must be a whole number from 0 to 2^32 - 1, found ${show(value)}.`);
    }
    indices[i] = value;
  }
  return indices;
}
