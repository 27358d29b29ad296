// Reductions across a workgroup, through workgroup memory.

var<workgroup> localMaxima: array<atomic<u32>, 16>;
var<workgroup> addends: array<f32, LANES>;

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

// The sum over all lanes, in lane 0. At most once in a kernel.
fn workgroupSum(x: f32, lane: u32) -> f32 {
  addends[lane] = x;
  for (var half = LANES / 2; half > 0; half /= 2) {
    workgroupBarrier();
    if (lane < half) {
      addends[lane] += addends[lane + half];
    }
  }
  workgroupBarrier();
  return addends[0];
}
