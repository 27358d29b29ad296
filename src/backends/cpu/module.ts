import { PRIVATE_MEMORY, SHARED_MEMORY } from './binary.generated.js';

/** The kernels of wasm/team.ts, by number. */
export const KERNELS = {
  certify: 0,
  advance: 1,
  sweep: 2,
  findSelfLoops: 3,
  relax: 4,
  planSlots: 5,
  pack: 6,
  applyPolicy: 7,
  factor: 8,
  precondition: 9,
  combine: 10,
  dot: 11,
  range: 12,
  sweepContenders: 13,
  claimPages: 14,
  fold: 15,
};

const compiled = new Map<boolean, Promise<WebAssembly.Module>>();

export function compileKernels(shared: boolean): Promise<WebAssembly.Module> {
  let module = compiled.get(shared);
  if (!module) {
    const text = atob(shared ? SHARED_MEMORY : PRIVATE_MEMORY);
    module = WebAssembly.compile(Uint8Array.from(text, (character) => character.charCodeAt(0)));
    compiled.set(shared, module);
  }
  return module;
}
