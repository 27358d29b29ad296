// A record holds one row's transitions, with the row's factor multiplied in. Its targets are byte offsets from a base
// that the row keeps, so all rows of one shape share a record, wherever they lead.
//
//   header  u32 size in bytes, u32 greatest magnitude of an offset, f64 1/(1 − p̃ of the self-loop)
//   pairs   f64 p̃, f64 p̃, i32 offset, i32 offset. There is at least one, and a missing transition has p̃ = 0
import { inverseOf, total } from './job';

export const HEADER: u32 = 16;
export const PAIR: u32 = 24;
/** The record of a state with no rows, which the host writes. */
export const EMPTY_RECORD: usize = 192;

export function endOf(record: usize): usize {
  return record + load<u32>(record);
}

export function reachOf(record: usize): u32 {
  return load<u32>(record, 4);
}

export function inverseExitOf(record: usize): f64 {
  return load<f64>(record, 8);
}

/** The transitions, counting the zero that completes the last pair. */
export function widthOf(record: usize): u32 {
  return ((load<u32>(record) - HEADER) / PAIR) << 1;
}

/** The terms that can add to a sum's error. */
export function lengthOf(record: usize): u32 {
  return widthOf(record) - ((load<u64>(endOf(record) - 16) === 0) as u32);
}

export function chanceAt(pair: usize, lane: u32): f64 {
  return load<f64>(pair + (lane << 3));
}

export function offsetAt(pair: usize, lane: u32): u32 {
  return load<u32>(pair + (lane << 2), 16);
}

/** `vector` points at the row's base. */
export function gatherPair(vector: usize, pair: usize): v128 {
  return v128.load64_lane(vector + load<u32>(pair, 20), v128.load64_zero(vector + load<u32>(pair, 16)), 1);
}

/** Σp̃·v. */
export function product(record: usize, vector: usize): f64 {
  const end = endOf(record);
  let pair = record + HEADER;
  let sum = f64x2.mul(v128.load(pair), gatherPair(vector, pair));
  for (pair += PAIR; pair < end; pair += PAIR)
    sum = f64x2.add(sum, f64x2.mul(v128.load(pair), gatherPair(vector, pair)));
  return total(sum);
}

/** Writes the size and the pairs of `count` transitions, with offsets from the state `base`. */
export function encode(
  record: usize,
  chances: usize,
  targets: usize,
  count: u32,
  factor: f64,
  base: u32,
): void {
  const factors = f64x2.splat(factor);
  const bases = i32x4.splat(base);
  let pair = record + HEADER;
  for (const end = targets + ((count & ~1) << 2); targets < end; targets += 8, chances += 16, pair += PAIR) {
    v128.store(pair, f64x2.mul(factors, v128.load(chances)));
    v128.store64_lane(pair, i32x4.shl(i32x4.sub(v128.load64_zero(targets), bases), 3), 0, 16);
  }
  if (count & 1 || !count) {
    const offset = count ? (load<u32>(targets) - base) << 3 : 0;
    v128.store(pair, f64x2(count ? factor * load<f64>(chances) : 0, 0));
    v128.store64_lane(pair, i32x4.splat(offset), 0, 16);
    pair += PAIR;
  }
  store<u32>(record, (pair - record) as u32);
}

/** Completes the header, given the offset of the row's own state, and returns a hash of the record. */
export function describe(record: usize, ownOffset: u32): u32 {
  const own = i32x4.splat(ownOffset);
  let reach = i32x4.splat(0);
  let stay = f64x2.splat(0);
  let hash = i32x4.splat(0);
  for (let pair = record + HEADER, end = endOf(record); pair < end; pair += PAIR) {
    const chances = v128.load(pair);
    const offsets = v128.load64_zero(pair, 16);
    reach = i32x4.max_u(reach, i32x4.abs(offsets));
    stay = f64x2.add(stay, v128.and(chances, i64x2.extend_low_i32x4_s(i32x4.eq(offsets, own))));
    hash = i32x4.add(i32x4.add(i32x4.shl(hash, 5), hash), v128.xor(chances, offsets));
  }
  const inverse = inverseOf(1 - total(stay));
  store<u32>(record, max<u32>(i32x4.extract_lane(reach, 0), i32x4.extract_lane(reach, 1)), 4);
  store<f64>(record, inverse, 8);
  const golden = ((0x9e3779b9 as u64) << 32) | 0x7f4a7c15;
  let mixed = (i64x2.extract_lane(hash, 0) as u64) * golden;
  mixed = (rotl<u64>(mixed, 32) ^ (i64x2.extract_lane(hash, 1) as u64)) * golden;
  return (((rotl<u64>(mixed, 32) ^ reinterpret<u64>(inverse)) * golden) >> 32) as u32;
}

/** Bit for bit, so that sharing a record changes no number. */
export function isSame(record: usize, other: usize): bool {
  const size = load<u32>(record);
  if (size !== load<u32>(other)) return false;
  // The last 16 bytes are read apart, since a size need only be a multiple of 8.
  let difference = v128.xor(v128.load(record + size - 16), v128.load(other + size - 16));
  for (let at: u32 = 0; at + 16 < size; at += 16)
    difference = v128.or(difference, v128.xor(v128.load(record + at), v128.load(other + at)));
  return !v128.any_true(difference);
}
