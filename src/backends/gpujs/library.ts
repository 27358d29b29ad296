import type { GPU } from 'gpu.js';
import { BackendError } from '../../errors.js';

type Library = typeof GPU;

/** gpu.js takes this global name, which is also that of WebGPU's own interface. */
const GLOBAL = 'GPU';

function asLibrary(candidate: unknown): Library | undefined {
  return typeof candidate === 'function' && candidate.prototype?.createKernel
    ? (candidate as Library)
    : undefined;
}

async function importLibrary(): Promise<Library> {
  const before = Object.getOwnPropertyDescriptor(globalThis, GLOBAL);
  try {
    // A bundler makes exports of its UMD file. Through an import map it only sets the global.
    const module: { default?: unknown } = await import('gpu.js');
    const library = asLibrary(module.default) ?? asLibrary(Reflect.get(globalThis, GLOBAL));
    if (!library) throw new Error('It exports no GPU class.');
    return library;
  } catch (cause) {
    throw new BackendError(
      'unavailable',
      "The gpujs backend needs the optional package 'gpu.js', which did not load. " +
        "Run 'npm install gpu.js', or use the backend 'webgpu' or 'cpu'.",
      { cause },
    );
  } finally {
    if (before) Object.defineProperty(globalThis, GLOBAL, before);
    else Reflect.deleteProperty(globalThis, GLOBAL);
  }
}

let imported: Promise<Library> | undefined;

/** gpu.js: the one that a script tag has loaded, or else the package. */
export async function loadLibrary(): Promise<Library> {
  imported ??= Promise.resolve(asLibrary(Reflect.get(globalThis, GLOBAL)) ?? importLibrary());
  try {
    return await imported;
  } catch (error) {
    imported = undefined;
    throw error;
  }
}
