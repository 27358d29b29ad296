type Numbers = Uint8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

interface NumbersType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer): T;
}

/** An ArrayBuffer that can give its memory back at once. Older engines ignore the request for one. */
type Chunk = ArrayBuffer & { resize?: (bytes: number) => void };
const Chunk = ArrayBuffer as new (bytes: number, options: { maxByteLength: number }) => Chunk;

const FIRST_LENGTH = 64;
/** Doubling stops at this many entries, which bounds the memory held beyond the numbers themselves. */
const CHUNK_LENGTH = 2 ** 20;

/**
 * A typed array of unknown final length. Doubling would need up to three times the final memory. Here full chunks
 * are put aside, and each is freed as soon as `finish` has copied it, so the peak stays near the final size.
 */
export class Growable<T extends Numbers> {
  private readonly type: NumbersType<T>;
  private chunks: Chunk[] = [];
  private inChunks = 0;
  private open: T;
  private used = 0;

  /** If exactly `expected` numbers follow, there is one allocation and no copy. */
  constructor(type: NumbersType<T>, expected = FIRST_LENGTH) {
    this.type = type;
    this.open = new type(expected);
  }

  get length(): number {
    return this.inChunks + this.used;
  }

  push(value: number): void {
    if (this.used === this.open.length) this.makeRoom();
    this.open[this.used++] = value;
  }

  /** Makes room for this many numbers in all. Pages that stay untouched cost nothing, and `finish` then need not copy. */
  reserve(length: number): void {
    if (this.chunks.length || length <= this.open.length) return;
    const open = new this.type(length);
    open.set(this.open.subarray(0, this.used));
    this.open = open;
  }

  /** Pushes each value plus `shift`. */
  append(values: ArrayLike<number>, shift = 0): void {
    if (shift === 0 && this.used + values.length <= this.open.length) {
      this.open.set(values, this.used);
      this.used += values.length;
    } else {
      for (let i = 0; i < values.length; i++) this.push(values[i] + shift);
    }
  }

  /** All the numbers as one array. This leaves the list empty. */
  finish(): T {
    const { open, used } = this;
    // A view wastes under half of the array, in pages that were never touched.
    const inPlace = !this.chunks.length && 2 * used > open.length;
    const whole = inPlace ? (open.subarray(0, used) as T) : this.join(true);
    [this.chunks, this.inChunks, this.open, this.used] = [[], 0, new this.type(0), 0];
    return whole;
  }

  /** The numbers so far, for a list that goes on growing. */
  copy(): T {
    return this.join(false);
  }

  private join(free: boolean): T {
    const whole = new this.type(this.length);
    let at = 0;
    for (const chunk of this.chunks) {
      const part = new this.type(chunk);
      whole.set(part, at);
      at += part.length;
      if (free) chunk.resize?.(0);
    }
    whole.set(this.open.subarray(0, this.used), at);
    return whole;
  }

  private makeRoom(): void {
    const full = this.open;
    if (full.length < CHUNK_LENGTH) {
      this.open = new this.type(Math.max(FIRST_LENGTH, 2 * full.length));
      this.open.set(full);
      return;
    }
    // Resizable buffers are slow to index, so they only ever receive whole copies.
    const chunk = new Chunk(full.byteLength, { maxByteLength: full.byteLength });
    new this.type(chunk).set(full);
    this.chunks.push(chunk);
    this.inChunks += full.length;
    this.used = 0;
  }
}
