// Reductions across a workgroup, through workgroup memory.

var<workgroup> localMaxima: array<atomic<u32>, 16>;

// Raises the four maxima of `quad` to every lane's keys.
fn publish(quad: u32, keys: vec4u, lane: u32) {
  atomicMax(&localMaxima[4 * quad], keys.x);
  atomicMax(&localMaxima[4 * quad + 1], keys.y);
  atomicMax(&localMaxima[4 * quad + 2], keys.z);
  atomicMax(&localMaxima[4 * quad + 3], keys.w);
  workgroupBarrier();
  if (lane < 4) {
    atomicMax(&control.maxima[4 * quad + lane], atomicLoad(&localMaxima[4 * quad + lane]));
  }
}
