import { readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { BackendError } from '../errors.js';

/** Dawn's own choice of Vulkan, Metal or D3D12 first, then OpenGL ES, which it never tries unasked. */
const DAWN_FLAGS = [[], ['backend=opengles']];

/** Dawn crashes if an entry point is collected while one of its devices lives, so each is made once and kept. */
const entryPoints = new Map<string, GPU>();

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

/** The device files through which Linux drivers reach a GPU: Mesa's, NVIDIA's, WSL's, and those of Arm boards. */
const GPU_FILES = /^(dri|nvidia\d+|dxg|mali\d*|kgsl.*|nvgpu|nvhost-gpu)$/;

/** Whether Dawn could find a real GPU. Starting it to ask takes time, prints warnings, and in Deno needs permission. */
function mayFindHardware(): boolean {
  if (process.versions.deno) return false;
  if (process.platform !== 'linux') return true;
  try {
    return readdirSync('/dev').some((name) => GPU_FILES.test(name));
  } catch {
    return true;
  }
}

/** The flags that select each of Dawn's adapters. It names them only when asked for one that it does not have. */
async function adapterFlags(asksForNone: GPU): Promise<string[][]> {
  try {
    await asksForNone.requestAdapter({ featureLevel: 'compatibility' });
    return [];
  } catch (error) {
    const listed = String(error).matchAll(/backend: '(\w+)', name: '(.*)'/g);
    return [...listed].map(([, backend, name]) => [`backend=${backend}`, `adapter=${name}`]);
  }
}

/** The WebGPU entry points, in the order to try them: the runtime's own, as in Deno, and then Dawn's. */
export async function* gpus(wanted?: 'hardware' | 'every'): AsyncIterable<GPU> {
  const own = globalThis.navigator?.gpu;
  if (own) yield own;
  if (wanted === 'hardware' ? own || !mayFindHardware() : wanted === 'every' && own) return;
  const { create } = await importDawn();
  // Linux drivers complain on the terminal when this is unset.
  if (process.platform === 'linux') process.env.XDG_RUNTIME_DIR ??= tmpdir();
  const entryFor = (flags: string[]): GPU => {
    if (!entryPoints.has(flags.join())) entryPoints.set(flags.join(), create(flags));
    return entryPoints.get(flags.join())!;
  };
  for (const flags of DAWN_FLAGS) {
    yield entryFor(flags);
    if (wanted !== 'every') continue;
    const named = await adapterFlags(entryFor([...flags, 'adapter=\u0001']));
    if (named.length > 1) yield* named.map(entryFor);
    // OpenGL ES would only list the same GPUs again.
    if (named.length > 0) return;
  }
}
