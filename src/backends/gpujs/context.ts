import type { GPU, IKernelRunShortcut } from 'gpu.js';
import { BackendError } from '../../errors.js';
import { CONSTANTS, KERNELS } from './kernels.js';
import { loadLibrary } from './library.js';

/** A gpu.js texture with two f32 an entry. Clones share their storage until the last is deleted. */
export interface Texture {
  readonly texture: WebGLTexture;
  readonly size: ArrayLike<number>;
  clone(): Texture;
  delete(): void;
}

export type Shape = [count: number] | [page: number, pages: number];
type KernelName = keyof typeof KERNELS;

/**
 * The most turns of all loops in one thread. gpu.js silently ends a loop at its `loopMaxIterations`, and llvmpipe ends
 * them all after 65,535 turns of a group of threads, for which this leaves room.
 */
export const MOST_TURNS = 2 ** 15;

/** Entries in one upload, which bounds the memory that it takes on the host. */
const UPLOAD_ENTRIES = 2 ** 20;

const KERNEL_SETTINGS = {
  constants: CONSTANTS,
  constantTypes: { HUGE: 'Float', LEAST_PIVOT: 'Float' },
  pipeline: true,
  precision: 'single',
  // Otherwise gpu.js picks lowp or mediump for small textures, which phones take at their word.
  tactic: 'precision',
  loopMaxIterations: MOST_TURNS,
  // One compilation then serves models of every size.
  dynamicOutput: true,
  dynamicArguments: true,
} as const;

function unavailable(problem: string): BackendError {
  return new BackendError(
    'unavailable',
    `The gpujs backend needs a browser with WebGL2 and float textures, and ${problem}. Use the backend 'webgpu' or 'cpu'.`,
  );
}

function createWebGl(): WebGL2RenderingContext {
  if (typeof OffscreenCanvas === 'undefined') throw unavailable('there is no canvas here');
  const gl = new OffscreenCanvas(1, 1).getContext('webgl2', { powerPreference: 'high-performance' });
  if (!gl) throw unavailable('this one gave no WebGL2 context');
  if (!gl.getExtension('EXT_color_buffer_float')) throw unavailable('this one has no float textures');
  return gl;
}

/** A WebGL2 context with gpu.js's kernels. All solves share one, because a page may have only a few. */
export class Context {
  private static shared: Context | undefined;
  readonly adapter: string;
  readonly textureSide: number;
  private readonly gl = createWebGl();
  private gpu: GPU | undefined;
  private readonly kernels = new Map<KernelName, IKernelRunShortcut>();

  private constructor() {
    const { gl } = this;
    const info = gl.getExtension('WEBGL_debug_renderer_info');
    this.adapter = gl.getParameter(info?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
    this.textureSide = gl.getParameter(gl.MAX_TEXTURE_SIZE);
  }

  /** The shared context. A lost one is replaced. */
  static async open(): Promise<Context> {
    if (!Context.shared || Context.shared.gl.isContextLost()) Context.shared = new Context();
    const context = Context.shared;
    const library = await loadLibrary();
    if (!library.isWebGL2Supported) throw unavailable('gpu.js finds none');
    // gpu.js sizes its canvas to its largest texture. One that is not the context's own takes no memory for that.
    context.gpu ??= new library({ context: context.gl, canvas: new OffscreenCanvas(1, 1) });
    return context;
  }

  /** Runs a kernel into a new texture, which the caller must delete. */
  run(name: KernelName, shape: Shape, ...args: (Texture | number)[]): Texture {
    try {
      // Setting the output also gives the kernel a fresh texture, so it never writes to one of its arguments.
      const kernel = this.kernelNamed(name).setOutput(shape) as unknown as (...args: unknown[]) => Texture;
      return kernel(...args).clone();
    } catch (error) {
      // On a lost context gpu.js fails with whichever call it makes first.
      this.check();
      throw error;
    }
  }

  /**
   * A texture of these pairs, sent strip by strip; missing numbers are 0. An array given to a kernel would be copied twice, and
   * uploaded anew at every call.
   */
  upload(shape: Shape, left: ArrayLike<number>, right: ArrayLike<number>): Texture {
    const { gl } = this;
    const target = this.run('blank', shape);
    const [width, height] = Array.from(target.size);
    const stripHeight = Math.min(height, Math.ceil(UPLOAD_ENTRIES / width));
    const strip = new Float32Array(2 * width * stripHeight);
    gl.bindTexture(gl.TEXTURE_2D, target.texture);
    for (let y = 0; y < height; y += stripHeight) {
      const lines = Math.min(stripHeight, height - y);
      for (let i = 0, entry = y * width; i < width * lines; i++, entry++) {
        strip[2 * i] = entry < left.length ? left[entry] : 0;
        strip[2 * i + 1] = entry < right.length ? right[entry] : 0;
      }
      gl.texSubImage2D(gl.TEXTURE_2D, 0, 0, y, width, lines, gl.RG, gl.FLOAT, strip);
    }
    return target;
  }

  /** The first number of each entry, once the queued work is done. gpu.js's `toArray` makes an object for each. */
  download({ texture, size }: Texture, count: number): Float64Array {
    const { gl } = this;
    const entries = new Float32Array(4 * size[0] * size[1]);
    const framebuffer = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    gl.readPixels(0, 0, size[0], size[1], gl.RGBA, gl.FLOAT, entries);
    gl.deleteFramebuffer(framebuffer);
    this.check();
    const numbers = new Float64Array(count);
    for (let i = 0; i < count; i++) numbers[i] = entries[4 * i];
    return numbers;
  }

  /** Hands the queued work to the driver, so that no one submit grows long. */
  flush(): void {
    this.gl.flush();
  }

  /** Makes the kernels let go of their last outputs. */
  trim(): void {
    if (!this.gl.isContextLost()) for (const kernel of this.kernels.values()) kernel.setOutput([1]);
  }

  /** WebGL skips a call that fails, and then reads back zeros, which would look like convergence. */
  check(): void {
    const { gl } = this;
    const error = gl.getError();
    if (gl.isContextLost()) throw new BackendError('device-lost', 'The WebGL context was lost.');
    if (error === gl.OUT_OF_MEMORY) throw new BackendError('out-of-memory', 'WebGL ran out of memory.');
    if (error !== gl.NO_ERROR)
      throw new BackendError('skipped-work', `WebGL refused a call, with error ${error}.`);
  }

  private kernelNamed(name: KernelName): IKernelRunShortcut {
    let kernel = this.kernels.get(name);
    if (!kernel) {
      kernel = this.gpu!.createKernel(KERNELS[name] as never, KERNEL_SETTINGS);
      this.kernels.set(name, kernel);
    }
    return kernel;
  }
}
