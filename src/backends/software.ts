/** llvmpipe and lavapipe do not call themselves fallback adapters. WARP is the Basic Render Driver. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|\bwarp\b|basic.render|software/i;

/** Whether an adapter of this name only emulates a GPU on the CPU. */
export function isSoftware(name: string): boolean {
  return SOFTWARE_NAMES.test(name);
}
