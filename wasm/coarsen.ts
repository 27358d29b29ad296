// Makes the levels of wasm/levels.ts: the finest from the policy's rows, and each other by summing over groups of
// strongly coupled states. An entry for which there is no room counts as slack, which only weakens the correction.
import { entryValue, get, index, inverseOf, job, putEntry, set, setIndex } from './job';
import { bound, Level } from './levels';
import { policyBase, policyRecord } from './policy';
import { chanceAt, endOf, HEADER, offsetAt, PAIR } from './records';

const NONE = u32.MAX_VALUE;
/** A state is paired only along a coupling of at least this share of its strongest. */
const STRONG: f64 = 0.25;

// The row in hand lies in the part's scratch: ROOM entries, then 1,024 bytes that index them by hash.
const ROOM: u32 = 256;
const PLACES: u32 = 8 * ROOM;

/** Adds to the row in hand, which has `count` entries and room for one more, and returns its new count. */
function accumulate(scratch: usize, count: u32, offset: u32, value: f64): u32 {
  const place = scratch + PLACES + ((offset * 0x9e3779b1) >> 22);
  const known = load<u8>(place) as u32;
  const isKnown = known < count && load<u32>(scratch + (known << 3)) === offset;
  const n = isKnown ? known : count;
  putEntry(scratch + (n << 3), offset, isKnown ? value + entryValue(scratch + (n << 3)) : value);
  store<u8>(place, n);
  return isKnown ? count : count + 1;
}

/** Stores the row in hand from `next` on, in the order of `Level.rows`, and returns its end. */
function storeRow(
  level: Level,
  part: u32,
  state: u32,
  slack: f64,
  scratch: usize,
  count: u32,
  next: usize,
): usize {
  const low = index(level.partStarts, part) << 3;
  const high = index(level.partStarts, part + 1) << 3;
  const own = state << 3;
  const end = scratch + (count << 3);
  let earlier: u32 = 0;
  let later: u32 = 0;
  let sum: f64 = 0;
  for (let entry = scratch; entry < end; entry += 8) {
    earlier += load<u32>(entry) - low < own - low ? 8 : 0;
    later += load<u32>(entry) - own < high - own ? 8 : 0;
    sum += entryValue(entry);
  }
  const fits = count << 3 <= index(level.entryStarts, part + 1) - (next as u32);
  const last = (fits ? next + (count << 3) : next) as u32;
  let toEarlier = next as u32;
  let toOthers = fits ? toEarlier + earlier : last;
  let toLater = fits ? last - later : last;
  v128.store(level.rows + (state << 4), i32x4(toEarlier, toOthers, toLater, last));
  set(level.slacks, state, fits ? slack : slack + sum);
  set(level.inverses, state, inverseOf(slack + sum));
  for (let entry = scratch; fits && entry < end; entry += 8) {
    const offset = load<u32>(entry);
    if (offset - low < own - low) store<u64>((toEarlier += 8) - 8, load<u64>(entry));
    else if (offset - own < high - own) store<u64>((toLater += 8) - 8, load<u64>(entry));
    else store<u64>((toOthers += 8) - 8, load<u64>(entry));
  }
  return last;
}

/** a: the finest level. x: the damping. The policy's rows must be kept. */
export function fillFinest(part: u32, scratch: usize): void {
  const j = job();
  const level = changetype<Level>(j.a);
  const origin = index(j.partStarts, 0);
  const size = (index(j.partStarts, j.partCount) - origin) << 3;
  let next: usize = index(level.entryStarts, part);
  for (let state = index(level.partStarts, part); state < index(level.partStarts, part + 1); state++) {
    const record = policyRecord(origin + state);
    const base = policyBase(origin + state) - (origin << 3);
    let slack = 1 + j.x;
    let count: u32 = 0;
    for (let pair = record + HEADER, end = endOf(record); pair < end; pair += PAIR) {
      for (let lane: u32 = 0; lane < 2; lane++) {
        const target = base + offsetAt(pair, lane);
        const chance = chanceAt(pair, lane);
        if (target === state << 3) slack -= chance;
        else if (target < size && chance > 0 && count < ROOM) {
          slack -= chance;
          putEntry(scratch + (count++ << 3), target, chance);
        }
      }
    }
    next = storeRow(level, part, state, slack, scratch, count, next);
  }
}

/** Chains each group's states: b's `smoothed` holds a group's first, and a's the next of each state. */
export function chainGroups(part: u32): void {
  const fine = changetype<Level>(job().a);
  const heads = changetype<Level>(job().b).smoothed;
  for (let group = index(fine.groupStarts, part); group < index(fine.groupStarts, part + 1); group++)
    setIndex(heads, 2 * group, NONE);
  for (let state = index(fine.partStarts, part + 1); state-- > index(fine.partStarts, part);) {
    const head = heads + index(fine.groups, state);
    setIndex(fine.smoothed, 2 * state, load<u32>(head));
    store<u32>(head, state);
  }
}

/** Fills a part of level b with the sums of a's rows and columns over the chained groups. The record counts entries. */
export function fillCoarse(part: u32, record: usize, scratch: usize): void {
  const fine = changetype<Level>(job().a);
  const coarse = changetype<Level>(job().b);
  const groups = fine.groups;
  let next: usize = index(coarse.entryStarts, part);
  for (let group = index(coarse.partStarts, part); group < index(coarse.partStarts, part + 1); group++) {
    let slack: f64 = 0;
    let count: u32 = 0;
    for (
      let state = index(coarse.smoothed, 2 * group);
      state !== NONE;
      state = index(fine.smoothed, 2 * state)
    ) {
      slack += get(fine.slacks, state);
      for (let entry = bound(fine, state, 0), end = bound(fine, state, 3); entry < end; entry += 8) {
        const target = load<u32>(groups + (load<u32>(entry) >> 1));
        if (target === group << 3) continue;
        if (count < ROOM) count = accumulate(scratch, count, target, entryValue(entry));
        else slack += entryValue(entry);
      }
    }
    next = storeRow(coarse, part, group, slack, scratch, count, next);
  }
  set(record, 0, (next - index(coarse.entryStarts, part)) >> 3);
}

/**
 * Pairs each free state of level a with the free one of its part that it is most strongly coupled to, in either
 * direction. One with no such partner joins its strongest neighbour. Groups count from 0, and the record has their
 * number. c: room to note, beside each entry, the next entry to the same state and its own row.
 */
export function pairStates(part: u32, record: usize, scratch: usize): void {
  const level = changetype<Level>(job().a);
  const beside = job().c - index(level.entryStarts, 0);
  const heads = level.smoothed;
  const groups = level.groups;
  const first = index(level.partStarts, part);
  const last = index(level.partStarts, part + 1);
  for (let state = first; state < last; state++) {
    setIndex(heads, 2 * state, 0);
    setIndex(groups, state, NONE);
    for (let entry = bound(level, state, 0); entry < bound(level, state, 1); entry += 8) {
      const head = heads + load<u32>(entry);
      store<u32>(beside + entry, load<u32>(head));
      store<u32>(beside + entry, state << 3, 4);
      store<u32>(head, entry as u32);
    }
  }
  let made: u32 = 0;
  for (let state = first; state < last; state++) {
    if (index(groups, state) !== NONE) continue;
    let count: u32 = 0;
    for (let entry = bound(level, state, 0); entry < bound(level, state, 3) && count < ROOM; entry += 8)
      if ((load<u32>(entry) >> 3) - first < last - first)
        count = accumulate(scratch, count, load<u32>(entry), entryValue(entry));
    for (let entry: usize = index(heads, 2 * state); entry && count < ROOM; entry = load<u32>(beside + entry))
      count = accumulate(scratch, count, load<u32>(beside + entry, 4), entryValue(entry));
    let partner = NONE;
    let neighbour = NONE;
    let toPartner: f64 = 0;
    let toNeighbour: f64 = 0;
    for (let entry = scratch; entry < scratch + (count << 3); entry += 8) {
      const other = load<u32>(entry) >> 3;
      const strength = entryValue(entry);
      if (index(groups, other) === NONE && strength > toPartner) {
        partner = other;
        toPartner = strength;
      } else if (index(groups, other) !== NONE && strength > toNeighbour) {
        neighbour = other;
        toNeighbour = strength;
      }
    }
    const joins = toPartner < STRONG * toNeighbour;
    setIndex(groups, state, joins ? index(groups, neighbour) : made++ << 3);
    if (!joins && partner !== NONE) setIndex(groups, partner, index(groups, state));
  }
  set(record, 0, made);
}

/** Numbers level a's groups through all parts. With b, a level of those groups, takes b's groups of them instead. */
export function numberGroups(part: u32): void {
  const level = changetype<Level>(job().a);
  const shift = index(level.groupStarts, part) << 3;
  const onward = job().b ? changetype<Level>(job().b).groups : 0;
  for (let state = index(level.partStarts, part); state < index(level.partStarts, part + 1); state++) {
    const group = index(level.groups, state);
    setIndex(level.groups, state, shift + (onward ? index(onward, group >> 3) : group));
  }
}
