import type { Ghosts, Vector } from '../backend.js';
import type { Border } from '../system.js';
import { planeBytes, type Machine } from './machine.js';
import type { GpuProof } from './proof.js';

/** A block's border, through the host: each `take` is a round trip. */
export class GpuGhosts implements Ghosts {
  private readonly count: number;
  private readonly listed: GPUBuffer;
  private readonly gathered: GPUBuffer[];

  constructor(
    private readonly machine: Machine,
    private readonly proof: GpuProof,
    { exports }: Border,
  ) {
    this.count = exports.length;
    [this.listed, ...this.gathered] = [0, 1, 2].map(() => machine.buffers.create(planeBytes(this.count)));
    machine.write(this.listed, exports);
  }

  async take(vector: Vector | 'values' | 'gauge', into: Float64Array): Promise<number> {
    const { machine, count, listed, gathered } = this;
    const planes = this.planesOf(vector);
    const scale = typeof vector === 'number' ? 1 : this.proof.held(vector).tick;
    if (count === 0) return scale;
    planes.forEach((words, index) => {
      const bindings = { words, listed, gathered: gathered[index] };
      machine.overEntries(count, { kernel: 'gather', bindings, args: { count } });
    });
    const [low, high] = await machine.fetch(gathered.slice(0, planes.length), count);
    if (high) {
      const words = new Uint32Array(into.buffer, into.byteOffset, 2 * count);
      for (let i = 0; i < count; i++) [words[2 * i], words[2 * i + 1]] = [low[i], high[i]];
    } else into.set(new Float32Array(low.buffer));
    return scale;
  }

  put(vector: Vector | 'values' | 'gauge', arrive: () => Float64Array): void {
    const { shape, entryCount } = this.machine;
    const entries = arrive().subarray(0, entryCount - shape.stateCount);
    const words = new Uint32Array(entries.buffer, entries.byteOffset, 2 * entries.length);
    this.planesOf(vector).forEach((plane, index) => {
      const copy = new Uint32Array(entries.length);
      if (typeof vector === 'number') new Float32Array(copy.buffer).set(entries);
      else for (let i = 0; i < copy.length; i++) copy[i] = words[2 * i + index];
      if (copy.length > 0) this.machine.write(plane, copy, shape.stateCount);
    });
  }

  private planesOf(vector: Vector | 'values' | 'gauge'): GPUBuffer[] {
    if (typeof vector === 'number') return [this.machine.vector(vector)];
    const { low, high } = this.proof.held(vector).planes;
    return [low, high];
  }
}
