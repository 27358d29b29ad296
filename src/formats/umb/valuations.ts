import { show } from '../../check.js';
import { bigQuotient } from '../io/numbers.js';
import { refusal } from '../io/source.js';
import type { Variable } from './index-file.js';

const DEFAULT_BITS: Record<string, number> = {
  bool: 1,
  int: 64,
  uint: 64,
  double: 64,
  rational: 128,
  string: 64,
};
/** As many bits as an f64 holds whole. */
const SAFE_BITS = 53;
/** A wider variable is skipped, as a string is. */
const MOST_BITS = 1024;

interface Field {
  name: string;
  type: string;
  /** Where its value starts in a valuation. An optional one has its flag just before. */
  start: number;
  bits: number;
  isOptional: boolean;
  offset: number;
}

function layOut(place: string, variables: Variable[]): { fields: Field[]; bytes: number } {
  const fields: Field[] = [];
  let start = 0;
  for (const variable of variables) {
    const { name, padding, offset = 0 } = variable;
    const { type, size } =
      typeof variable.type === 'string'
        ? { ...variable, type: variable.type }
        : (variable.type ?? { type: '' });
    const bits = padding ?? size ?? DEFAULT_BITS[type];
    const isOptional = variable['is-optional'] === true;
    if (
      !Number.isInteger(bits) ||
      bits < 0 ||
      (padding === undefined && typeof name !== 'string') ||
      typeof offset !== 'number'
    ) {
      throw refusal(place, `index.json does not describe this variable properly: ${show(variable)}`);
    }
    start += Number(isOptional);
    const isNumber =
      padding === undefined && Object.hasOwn(DEFAULT_BITS, type) && type !== 'string' && bits <= MOST_BITS;
    if (isNumber) fields.push({ name: name!, type, start, bits, isOptional, offset });
    start += bits;
  }
  return { fields, bytes: Math.ceil(start / 8) };
}

/** At most SAFE_BITS bits, from bit `start` of the valuation at byte `at`. */
function smallBits(data: Uint8Array, at: number, start: number, bits: number): number {
  let value = 0;
  for (let done = 0, scale = 1; done < bits;) {
    const shift = (start + done) & 7;
    const taken = Math.min(8 - shift, bits - done);
    value += scale * ((data[at + ((start + done) >>> 3)] >> shift) & ((1 << taken) - 1));
    scale *= 1 << taken;
    done += taken;
  }
  return value;
}

function bigBits(data: Uint8Array, at: number, start: number, bits: number): bigint {
  let value = 0n;
  for (let done = 0; done < bits; done += SAFE_BITS) {
    value |= BigInt(smallBits(data, at, start + done, Math.min(SAFE_BITS, bits - done))) << BigInt(done);
  }
  return value;
}

const scratch = new DataView(new ArrayBuffer(8));

function valueOf(data: Uint8Array, at: number, { type, start, bits, isOptional, offset }: Field): number {
  if (isOptional && !smallBits(data, at, start - 1, 1)) return NaN;
  if (type === 'double') {
    scratch.setBigUint64(0, bigBits(data, at, start, bits));
    return scratch.getFloat64(0);
  }
  if (type === 'rational') {
    const half = bits >> 1;
    return bigQuotient(
      BigInt.asIntN(half, bigBits(data, at, start, half)),
      bigBits(data, at, start + half, half),
    );
  }
  if (bits > SAFE_BITS) {
    const value = bigBits(data, at, start, bits);
    return type === 'bool'
      ? Number(value !== 0n)
      : Number(type === 'int' ? BigInt.asIntN(bits, value) : value) + offset;
  }
  const value = smallBits(data, at, start, bits);
  if (type === 'bool') return Number(value !== 0);
  return (type === 'int' && value >= 2 ** (bits - 1) ? value - 2 ** bits : value) + offset;
}

/** The numeric state variables. One is NaN in a state that does not have it. */
export function decodeValuations(
  place: string,
  classes: { variables: Variable[] }[],
  data: Uint8Array,
  classOf: Uint32Array | undefined,
  stateCount: number,
): Record<string, Float64Array> {
  const layouts = classes.map(({ variables }) => layOut(place, variables));
  const layoutOf = (state: number) => layouts[classOf?.[state] ?? 0];
  let size = 0;
  for (let state = 0; state < stateCount; state++) size += layoutOf(state)?.bytes ?? Infinity;
  if (size !== data.length)
    throw refusal(place, `its ${data.length} bytes do not fit the classes in index.json`);
  const columns = new Map<string, Float64Array>();
  for (let state = 0, at = 0; state < stateCount; at += layoutOf(state++).bytes) {
    for (const field of layoutOf(state).fields) {
      if (!columns.has(field.name)) columns.set(field.name, new Float64Array(stateCount).fill(NaN));
      columns.get(field.name)![state] = valueOf(data, at, field);
    }
  }
  return Object.fromEntries(columns);
}
