// Copies the listed entries of a vector, side by side.

struct Args {
  count: u32,
}

@group(0) @binding(2) var<storage, read> words: array<u32>;
@group(0) @binding(3) var<storage, read> listed: array<u32>;
@group(0) @binding(4) var<storage, read_write> gathered: array<u32>;

fn run(group: u32, lane: u32) -> u32 {
  let span = spanWithin(group, call.args.count);
  for (var i = span.x + lane; i < span.y; i += LANES) {
    gathered[i] = words[listed[i]];
  }
  return span.y - span.x;
}
