// Products of a probability and an Int, with 32 bits below the tick.

// 96 bits: a fraction of a tick, then an Int.
alias Fine = vec3u;

// p̃ = mantissa·2^(−63 − shift), exactly.
struct Probability {
  mantissa: vec2u,
  shift: u32,
}

fn probabilityOf(head: f32, tail: u32) -> Probability {
  let bits = bitcast<u32>(head);
  return Probability(vec2(tail << 8, SIGN | (bits << 8) | (tail >> 24)), 127 - (bits >> 23));
}

fn addFine(a: Fine, b: Fine) -> Fine {
  let fraction = a.x + b.x;
  return Fine(fraction, add(add(a.yz, b.yz), Int(u32(fraction < a.x), 0)));
}

fn shiftedDown(a: Fine, count: u32) -> Fine {
  let near = select(a, Fine(a.yz, 0), count >= 32);
  let far = select(Fine(a.z, 0, 0), Fine(), count >= 96);
  let words = select(near, far, count >= 64);
  let bits = vec3(count & 31);
  return (words >> bits) | ((Fine(words.yz, 0) << vec3(1u)) << (31 - bits));
}

// p̃·x for x ≥ 0, too small by less than p̃ + 2⁻³² ticks: the product of the two low words is left out.
fn times(p: Probability, x: Int) -> Fine {
  let a = p.mantissa.yyx;
  let b = add(x, x).yxy;
  // Three 32 × 32-bit products at once. WGSL has no high multiply, so the high words come from 16-bit halves.
  let half = vec3(16u);
  let mask = vec3(0xffffu);
  let first = (a >> half) * (b & mask) + (((a & mask) * (b & mask)) >> half);
  let second = (a & mask) * (b >> half) + (first & mask);
  let high = (a >> half) * (b >> half) + (first >> half) + (second >> half);
  let low = a * b;
  let product = addFine(addFine(Fine(0, low.x, high.x), Fine(low.y, high.y, 0)), Fine(low.z, high.z, 0));
  return shiftedDown(product, p.shift);
}

// times(p, FULL_SCALE), which is a shift.
fn timesFullScale(p: Probability) -> Fine {
  return shiftedDown(Fine(0, p.mantissa), p.shift + 4);
}

// The sum over the lanes that share a row, in each of them.
fn rowSumFine(team: Team, lane: u32, part: Fine) -> Fine {
  var sum = part;
  if (TEAMS) {
    for (var distance = 1u; distance < termLanes(team); distance *= 2) {
      sum = addFine(sum, exchange(vec4(sum, 0), lane, distance).xyz);
    }
  }
  return sum;
}
