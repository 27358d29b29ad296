import type { BackendError } from '../../errors.js';
import { USAGE, type Gpu, type Program } from './gpu.js';

/** Buffers by the names that a kernel's text gives them. */
export type Bindings = Readonly<Record<string, GPUBuffer>>;

/** The bytes of one `Call` in main.wgsl: the alignment of dynamic offsets that every device accepts. */
export const CALL_STRIDE = 256;

/** Owns every buffer of one session, and collects the errors of the calls made on its behalf. */
export class Buffers {
  private readonly numbers = new Map<GPUBuffer, number>();
  private readonly groups = new Map<Program, Map<string, GPUBindGroup>>();
  private watched: Promise<BackendError | undefined>[] = [];
  private made = 0;
  disposed = false;

  constructor(private readonly gpu: Gpu) {}

  watch(calls: () => void): void {
    this.watched.push(this.gpu.watch(calls));
  }

  /** The first error since the last time. Later ones usually follow from it. */
  async firstError(): Promise<BackendError | undefined> {
    const { watched } = this;
    this.watched = [];
    return (await Promise.all(watched)).find(Boolean);
  }

  /** A buffer of zeros. If there is no memory for it, `firstError` says so. */
  create(size: number, usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget): GPUBuffer {
    this.requireOpen();
    let buffer!: GPUBuffer;
    this.watch(() => (buffer = this.gpu.device.createBuffer({ size, usage })));
    this.numbers.set(buffer, this.made++);
    return buffer;
  }

  /** Frees a buffer that no more work will be sent for. */
  free(buffer: GPUBuffer): void {
    this.numbers.delete(buffer);
    buffer.destroy();
  }

  /** The cached bind group of these buffers. Call it within `watch`. */
  bind(program: Program, bindings: Bindings): GPUBindGroup {
    if (!this.groups.has(program)) this.groups.set(program, new Map());
    const groups = this.groups.get(program)!;
    const key = program.bindings.map(({ name }) => this.numbers.get(bindings[name])).join();
    if (!groups.has(key)) {
      const entries = program.bindings.map(({ name, binding }) => ({
        binding,
        resource: name === 'call' ? { buffer: bindings.call, size: CALL_STRIDE } : { buffer: bindings[name] },
      }));
      groups.set(key, this.gpu.device.createBindGroup({ layout: program.layout, entries }));
    }
    return groups.get(key)!;
  }

  requireOpen(): void {
    if (this.disposed) throw new Error('This WebGPU session has been disposed of.');
  }

  dispose(): void {
    this.disposed = true;
    for (const buffer of this.numbers.keys()) this.free(buffer);
    this.groups.clear();
  }
}
