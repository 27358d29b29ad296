// Reductions across a workgroup, by subgroups of any size and any assignment of lanes.
enable subgroups;

// Raises the four maxima of `quad` to every lane's keys. Of the lanes that hold a subgroup's greatest key the first
// sends it. So none is lost if lanes have failed to reconverge, and tied lanes do not contend.
fn publish(quad: u32, keys: vec4u, lane: u32) {
  let senders = subgroupMin(select(vec4(LANES), vec4(lane), keys == subgroupMax(keys)));
  for (var k = 0u; k < 4; k++) {
    if (senders[k] == lane && keys[k] != NO_KEY) {
      atomicMax(&control.maxima[4 * quad + k], keys[k]);
    }
  }
}
