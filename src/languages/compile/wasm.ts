// The WebAssembly binary format, as far as compiled models need it. Only numbers are ever written into it.
import { InputError } from '../../errors.js';

export const [I32, I64, F64, VOID] = [0x7f, 0x7e, 0x7c, 0x40];

// prettier-ignore
export const OP = {
  unreachable: 0x00, if: 0x04, else: 0x05, end: 0x0b, call: 0x10, callIndirect: 0x11, select: 0x1b,
  get: 0x20, set: 0x21, tee: 0x22, load: 0x28, store: 0x36, i32: 0x41, i64: 0x42,
  isZero: 0x45, equal32: 0x46, equal: 0x51, less: 0x53, greater: 0x55, greaterUnsigned: 0x56,
  and32: 0x71, or32: 0x72, shiftLeft32: 0x74, shiftRight32: 0x76,
  add: 0x7c, subtract: 0x7d, multiply: 0x7e, divide: 0x7f, remainder: 0x81,
  wrap: 0xa7, extend: 0xad, truncate: 0xb0, float32: 0xb7, float: 0xb9,
} as const;

export function unsigned(x: number): number[] {
  return x < 128 ? [x] : [(x % 128) | 128, ...unsigned(Math.floor(x / 128))];
}

export function signed(x: number): number[] {
  const rest = Math.floor(x / 128);
  const low = x - rest * 128;
  return x >= -64 && x < 64 ? [low] : [low | 128, ...signed(rest)];
}

type Signature = readonly [parameters: number[], results: number[]];

/** What compiled code calls, by the order of the import. */
export const HOST = {
  operate: [[I32, I32, I32], [I32]],
  fromInteger: [[F64], [I32]],
  toInteger: [[I32], [F64]],
  toFloat: [[I32, I32], [F64]],
  keep: [[I32, I32], [I32]],
  fail: [[I32, F64], []],
} satisfies Record<string, Signature>;

export type Host = Record<keyof typeof HOST, (...args: number[]) => unknown>;

/** Within what engines accept. */
const [MOST_FUNCTIONS, LONGEST_FUNCTION] = [990_000, 7_000_000];
const IMPORTS = Object.keys(HOST);
const RESULTS = [I32, I64, F64, VOID];
/** Each function has two i64 locals. */
const LOCALS = [1, 2, I64];

export const hostIndex = (name: keyof typeof HOST) => IMPORTS.indexOf(name);

const vector = (items: number[][]) => [...unsigned(items.length), ...items.flat()];
const section = (id: number, content: number[]) => [[id], unsigned(content.length), content];

/** A module of functions without parameters. Its one export runs a function of result f64, by its number. */
export class ModuleWriter {
  private readonly functions: { result: number; body: number[] }[] = [];

  /** Adds a function, and returns its number. */
  add(result: number, body: number[]): number {
    if (this.functions.length === MOST_FUNCTIONS || body.length > LONGEST_FUNCTION) {
      throw new InputError(
        `The model is too large to compile: it may have ${MOST_FUNCTIONS} updates, each of up to ${LONGEST_FUNCTION} bytes of code.`,
      );
    }
    return IMPORTS.length + this.functions.push({ result, body }) - 1;
  }

  private bytes(pages: number): Uint8Array<ArrayBuffer> {
    const results = RESULTS.map((result): Signature => [[], result === VOID ? [] : [result]]);
    const signatures: Signature[] = [...Object.values(HOST), ...results, [[I32], [F64]]];
    const typeOf = (result: number) => IMPORTS.length + RESULTS.indexOf(result);
    const run = IMPORTS.length + this.functions.length;
    const bodies = this.functions.map(({ body }) => [LOCALS, body, [OP.end]]);
    bodies.push([[0, OP.get, 0, OP.callIndirect, typeOf(F64), 0, OP.end]]);
    const sizeOf = (parts: number[][]) => parts.reduce((size, part) => size + part.length, 0);
    const code = [unsigned(bodies.length), ...bodies.flatMap((parts) => [unsigned(sizeOf(parts)), ...parts])];
    // A name is one byte: 0 for the host and for `run`, 1 for the memory, and i for import i.
    const parts = [
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      ...section(1, vector(signatures.map(([from, to]) => [0x60, from.length, ...from, to.length, ...to]))),
      ...section(2, vector(IMPORTS.map((_, i) => [1, 48, 1, 48 + i, 0, i]))),
      ...section(
        3,
        vector([...this.functions.map(({ result }) => [typeOf(result)]), [signatures.length - 1]]),
      ),
      ...section(4, [1, 0x70, 0, ...unsigned(run)]),
      ...section(5, [1, 0, ...unsigned(pages)]),
      ...section(
        7,
        vector([
          [1, 48, 0, ...unsigned(run)],
          [1, 49, 2, 0],
        ]),
      ),
      ...section(9, [1, 0, OP.i32, 0, OP.end, ...vector(Array.from({ length: run }, (_, i) => unsigned(i)))]),
      [10, ...unsigned(sizeOf(code))],
      ...code,
    ];
    const bytes = new Uint8Array(sizeOf(parts));
    parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
    return bytes;
  }

  async instantiate(
    host: Host,
    words: number,
  ): Promise<{ run: (entry: number) => number; memory: Int32Array }> {
    const imports = {
      0: { ...IMPORTS.map((name) => host[name as keyof Host]) } as unknown as WebAssembly.ModuleImports,
    };
    const { exports } = (await WebAssembly.instantiate(this.bytes(Math.ceil(words / 2 ** 14)), imports))
      .instance;
    return {
      run: exports[0] as (entry: number) => number,
      memory: new Int32Array((exports[1] as WebAssembly.Memory).buffer),
    };
  }
}
