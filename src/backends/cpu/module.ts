import { PRIVATE_MEMORY, SHARED_MEMORY } from './binary.generated.js';

/** The kernels of wasm/kernels.ts, in its order. */
const NAMES = [
  'certify',
  'advance',
  'keepAll',
  'sweep',
  'wantContenders',
  'sweepContenders',
  'relax',
  'fixPolicy',
  'keepPolicy',
  'applyPolicy',
  'factor',
  'precondition',
  'combine',
  'dot',
  'range',
  'fold',
  'linkSegments',
  'beginSettling',
  'settle',
  'fillFinest',
  'chainGroups',
  'fillCoarse',
  'pairStates',
  'numberGroups',
  'smoothForward',
  'restrict',
  'prolong',
  'smoothBackward',
  'negateRewards',
  'markRows',
] as const;

export type Kernel = (typeof NAMES)[number];
export const KERNELS = Object.fromEntries(NAMES.map((name, n) => [name, n])) as Record<Kernel, number>;

const compiled = new Map<boolean, Promise<WebAssembly.Module>>();

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = text.charCodeAt(n);
  return bytes;
}

export function compileKernels(shared: boolean): Promise<WebAssembly.Module> {
  let module = compiled.get(shared);
  if (!module)
    compiled.set(shared, (module = WebAssembly.compile(decode(shared ? SHARED_MEMORY : PRIVATE_MEMORY))));
  return module;
}
