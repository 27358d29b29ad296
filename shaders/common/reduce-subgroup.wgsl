// Reductions across a workgroup, by subgroups of any size and any assignment of lanes.
enable subgroups;

var<workgroup> addends: array<f32, LANES>;

// Raises the four maxima of `quad` to every lane's keys. The lanes that hold a subgroup's greatest key send it, not
// an elected one, so none is lost if lanes have failed to reconverge.
fn publish(quad: u32, keys: vec4u, lane: u32) {
  let greatest = keys == subgroupMax(keys);
  for (var k = 0u; k < 4; k++) {
    // A maximum soon stops rising, and reading it is far cheaper than contending for it.
    if (greatest[k] && keys[k] > atomicLoad(&control.maxima[4 * quad + k])) {
      atomicMax(&control.maxima[4 * quad + k], keys[k]);
    }
  }
}

// The sum over all lanes, in lane 0. At most once in a kernel.
fn workgroupSum(x: f32, lane: u32) -> f32 {
  addends[lane] = x;
  workgroupBarrier();
  let size = subgroupAdd(1u);
  var sum = 0.0;
  for (var k = subgroupExclusiveAdd(1u); k < LANES; k += size) {
    sum += addends[k];
  }
  return subgroupAdd(sum);
}
