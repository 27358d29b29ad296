// Reduces two sums and two ranges across a workgroup, with one barrier. The order is fixed, so sums are repeatable.

struct Totals {
  sums: vec2f,
  // For each range, the key of the sup and of the negated inf.
  keys: vec4u,
}

const COLUMNS = 6u;

var<workgroup> cells: array<array<u32, COLUMNS>, LANES>;

fn joined(column: u32, a: u32, b: u32) -> u32 {
  if (column < 2) {
    return bitcast<u32>(bitcast<f32>(a) + bitcast<f32>(b));
  }
  return max(a, b);
}

// Each of the first COLUMNS lanes gets the word of its column.
fn columnTotal(totals: Totals, lane: u32) -> u32 {
  let sums = bitcast<vec2u>(totals.sums);
  cells[lane] = array(sums.x, sums.y, totals.keys.x, totals.keys.y, totals.keys.z, totals.keys.w);
  workgroupBarrier();
  var total = 0u;
  if (lane < COLUMNS) {
    for (var other = 0u; other < LANES; other++) {
      total = joined(lane, total, cells[other][lane]);
    }
  }
  return total;
}
