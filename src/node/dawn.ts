import { tmpdir } from 'node:os';
import { BackendError } from '../errors.js';

/** Dawn's own choice of Vulkan, Metal or D3D12 first, then OpenGL ES, which it never tries unasked. */
const DAWN_FLAGS = [[], ['backend=opengles']];

/** Dawn crashes if an entry point is collected while one of its devices lives, so each is made once and kept. */
const entryPoints: GPU[] = [];

async function importDawn() {
  try {
    return await import('webgpu');
  } catch (cause) {
    throw new BackendError(
      'unavailable',
      "WebGPU in Node needs the optional package 'webgpu', which did not load. " +
        "Run 'npm install webgpu' (on Linux it needs glibc 2.34), or use the backend 'cpu'.",
      { cause },
    );
  }
}

/** Node's WebGPU entry points, in the order to try them. */
export async function* gpus(): AsyncIterable<GPU> {
  const { create } = await importDawn();
  // Linux drivers complain on the terminal when this is unset.
  if (process.platform === 'linux') process.env.XDG_RUNTIME_DIR ??= tmpdir();
  for (const [index, flags] of DAWN_FLAGS.entries()) yield (entryPoints[index] ??= create(flags));
}
