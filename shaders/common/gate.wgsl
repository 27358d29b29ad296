// Work is queued before it is known to be needed, and returns at once if it is not.

// The stage whose turn it is, which search/scalars.wgsl writes. As a uniform it may decide whether a barrier is reached.
@group(0) @binding(15) var<uniform> gate: vec4u;

fn passesGate() -> bool {
  return call.stage == ALWAYS || call.stage == gate.x;
}
