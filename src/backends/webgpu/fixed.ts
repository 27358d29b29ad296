import type { Machine } from './machine.js';

/** FULL_SCALE in shaders/common/int64.wgsl is 2 to this power. */
export const SCALE_BITS = 59;
/** Between these, every multiple of a tick up to full scale is a normal f64. */
const [LEAST_EXPONENT, GREATEST_EXPONENT] = [-1000, 1023 - SCALE_BITS];
const WORD = 2 ** 32;

/** The exponent of the finest tick whose full scale is at least `reach`. */
export function exponentFor(reach: number): number {
  if (!(reach < 2 ** (GREATEST_EXPONENT + SCALE_BITS))) return GREATEST_EXPONENT;
  const exponent = Math.max(LEAST_EXPONENT, Math.ceil(Math.log2(reach)) - SCALE_BITS);
  // The logarithm of a number just above a power of two may round down to an integer.
  return reach > 2 ** (exponent + SCALE_BITS) ? exponent + 1 : exponent;
}

/** A number of ticks, rounded towards 0 and kept within `limit`. */
function wholeTicks(ticks: number, limit = 2 ** SCALE_BITS): number {
  return Math.trunc(Math.max(-limit, Math.min(limit, ticks))) || 0;
}

/** The low and the high word of a number of ticks. */
export function wordsOf(ticks: number, limit?: number): [number, number] {
  const whole = wholeTicks(ticks, limit);
  return [whole >>> 0, Math.floor(whole / WORD) >>> 0];
}

/** The number of ticks in two words, rounded once. */
export const ticksOf = (low: number, high: number) => (high | 0) * WORD + low;

export interface Planes {
  readonly low: GPUBuffer;
  readonly high: GPUBuffer;
}

/** A vector of 64-bit fixed-point numbers. It lies in two planes, so that it binds wherever an f32 vector does. */
export class FixedVector {
  planes: Planes;
  exponent: number;

  /** Makes a vector of zeros. Its full scale stays at least `leastScale`; writing raises every number to `least`. */
  constructor(
    private readonly machine: Machine,
    private readonly leastScale: number,
    private readonly least: number,
  ) {
    this.planes = { low: machine.plane(), high: machine.plane() };
    this.exponent = exponentFor(leastScale);
  }

  get tick(): number {
    return 2 ** this.exponent;
  }

  /** Sets every number to the same one. */
  fill(value: number): void {
    this.exponent = this.exponentFor(Math.abs(value));
    // A shift by 64 bits leaves nothing of what was there.
    this.transform(-64, value / this.tick, 0);
  }

  /** Holds these numbers, each to within a tick, on a scale that also suits `reach`. */
  set(values: Float64Array, reach = 0): void {
    for (let i = 0; i < values.length; i++) reach = Math.max(reach, Math.abs(values[i]));
    this.exponent = this.exponentFor(reach);
    const [low, high] = [new Uint32Array(values.length), new Uint32Array(values.length)];
    const { tick, leastTicks } = this;
    for (let i = 0; i < values.length; i++) {
      const ticks = Math.max(leastTicks, wholeTicks(values[i] / tick));
      low[i] = ticks;
      high[i] = Math.floor(ticks / WORD);
    }
    this.machine.write(this.planes.low, low);
    this.machine.write(this.planes.high, high);
  }

  /** Adds `vector·unit + shift`, and takes the scale that suits `reach`. */
  add(vector: GPUBuffer, unit: number, shift: number, reach: number): void {
    const final = this.exponentFor(reach);
    // The addends may be far larger than their sum, so they meet on a scale that holds them all.
    const common = Math.max(this.exponent, final, exponentFor(Math.abs(shift)));
    const before = this.exponent - common;
    this.exponent = final;
    const vectorShift = Math.round(Math.log2(unit)) - common;
    this.transform(before, shift / 2 ** common, common - final, { vector, vectorShift });
  }

  /** Takes the scale that suits `reach`, and returns a bound on what that changed. */
  rescale(reach: number): number {
    const before = this.exponent - this.exponentFor(reach);
    this.exponent -= before;
    if (before !== 0) this.transform(before, 0, 0);
    return before < 0 ? this.tick : 0;
  }

  async read(): Promise<Float64Array> {
    const { tick } = this;
    const [low, high] = await this.machine.download(this.planes.low, this.planes.high);
    const values = new Float64Array(low.length);
    for (let i = 0; i < values.length; i++) values[i] = ticksOf(low[i], high[i]) * tick;
    return values;
  }

  private get leastTicks(): number {
    return Math.ceil(this.least / this.tick);
  }

  private exponentFor(reach: number): number {
    return exponentFor(Math.max(this.leastScale, reach));
  }

  private transform(
    before: number,
    shift: number,
    after: number,
    addend?: { vector: GPUBuffer; vectorShift: number },
  ) {
    const [shiftLow, shiftHigh] = wordsOf(shift);
    const [leastLow, leastHigh] = wordsOf(this.leastTicks);
    const count = this.machine.entryCount;
    this.machine.overEntries(count, {
      kernel: 'fold',
      switches: { WITH_VECTOR: addend !== undefined },
      bindings: { ...this.planes, vector: addend?.vector ?? this.machine.nothing },
      args: {
        count,
        before,
        vectorShift: addend?.vectorShift ?? 0,
        after,
        shiftLow,
        shiftHigh,
        leastLow,
        leastHigh,
      },
    });
  }
}
