// A formula's weighted rows in f32, for the search. Exponents are added as integers: weights may be far beyond f32.

fn headAt(state: u32, successor: u32, turn: u32) -> u32 {
  let p = doubleAt(RECORD * turn + DISCOUNTED);
  let own = weightOf(state);
  let other = inverseWeightOf(successor);
  let high = vec3(p.y, own.y, other.y);
  let fractions = ((high & vec3(0xfffffu)) << vec3(3u)) | (vec3(p.x, own.x, other.x) >> vec3(29u));
  let mantissas = bitcast<vec3f>(fractions | vec3(0x3f800000u));
  let bits = bitcast<i32>(mantissas.x * mantissas.y * mantissas.z);
  let exponent = i32(p.y >> 20) + i32(own.y >> 20) + i32(other.y >> 20) - 3 * 1023;
  return u32(select(0, bits + exponent * 0x800000, (bits >> 23) + exponent > 0));
}

fn leakOf(seat: Seat, row: Row) -> f32 {
  var leak = 1.0;
  for (var turn = row.first; turn < row.end; turn++) {
    leak -= bitcast<f32>(headAt(seat.state, successorAt(seat, row, turn), turn));
  }
  return leak;
}
