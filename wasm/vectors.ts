import { get, getPair, job, set, setPair, total } from './job';

/** to = x·a + y·b + z·c. flags: how many of the terms there are. */
export function combine(first: u32, last: u32): void {
  const j = job();
  const to = j.to;
  const a = j.a;
  const b = j.b;
  const c = j.c;
  const terms = j.flags;
  const x = f64x2.splat(j.x);
  const y = f64x2.splat(j.y);
  const z = f64x2.splat(j.z);
  for (let i = first; i < last; i += 2) {
    let sum = terms > 0 ? f64x2.mul(x, getPair(a, i)) : f64x2.splat(0);
    if (terms > 1) sum = f64x2.add(sum, f64x2.mul(y, getPair(b, i)));
    if (terms > 2) sum = f64x2.add(sum, f64x2.mul(z, getPair(c, i)));
    if (i + 1 < last) setPair(to, i, sum);
    else set(to, i, f64x2.extract_lane(sum, 0));
  }
}

export function dot(first: u32, last: u32, record: usize): void {
  const a = job().a;
  const b = job().b;
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  let i = first;
  for (; last - i >= 4; i += 4) {
    even = f64x2.add(even, f64x2.mul(getPair(a, i), getPair(b, i)));
    odd = f64x2.add(odd, f64x2.mul(getPair(a, i + 2), getPair(b, i + 2)));
  }
  let sum = total(f64x2.add(even, odd));
  for (; i < last; i++) sum += get(a, i) * get(b, i);
  set(record, 0, sum);
}

/** The sup of a − x·b and of its negative; both infinite if some entry is not finite. */
export function range(first: u32, last: u32, record: usize): void {
  const a = job().a;
  const b = job().b;
  const x = job().x;
  let most = f64x2.splat(-Infinity);
  let least = f64x2.splat(Infinity);
  let poison = f64x2.splat(0);
  for (let i = first; i < last; i += 2) {
    const pair =
      i + 1 < last
        ? f64x2.sub(getPair(a, i), f64x2.mul(f64x2.splat(x), getPair(b, i)))
        : f64x2.splat(get(a, i) - x * get(b, i));
    most = f64x2.pmax(most, pair);
    least = f64x2.pmin(least, pair);
    poison = v128.or(poison, f64x2.sub(pair, pair));
  }
  const finite = !v128.any_true(poison);
  set(record, 0, finite ? max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)) : Infinity);
  set(record, 1, finite ? -min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)) : Infinity);
}

/** to += x·a + y, kept from z to w. */
export function fold(first: u32, last: u32): void {
  const j = job();
  for (let i = first; i < last; i++) {
    const sum = get(j.to, i) + (j.x * get(j.a, i) + j.y);
    set(j.to, i, sum > j.w ? j.w : sum >= j.z ? sum : j.z);
  }
}
