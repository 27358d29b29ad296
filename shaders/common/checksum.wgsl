// Adds a vector's words, each times an odd number, to the checksum. The host does the same to what it sent or got.

struct Args {
  first: u32,
  count: u32,
}

@group(0) @binding(2) var<storage, read> words: array<u32>;

fn run(group: u32, lane: u32) -> u32 {
  let span = spanWithin(group, call.args.count);
  var sum = 0u;
  for (var i = span.x + lane; i < span.y; i += LANES) {
    // Folding the high half down keeps round numbers, whose low bits are all 0, from adding up to 0.
    let word = words[call.args.first + i];
    sum += (word ^ (word >> 15)) * (2 * i + 1);
  }
  if (sum != 0) {
    atomicAdd(&control.checksum, sum);
  }
  return span.y - span.x;
}
