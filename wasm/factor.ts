// The preconditioner: an incomplete LU factorisation of a diagonal block of I − P for each part, which keeps the fill
// that is large enough to matter. Nothing is subtracted: a pivot is the sum of its row's other entries and its slack,
// the chance that leaves the factors altogether. So long lifetimes cost no precision.
import { addEntries, entryValue, get, index, inverseOf, job, putEntry, set, setIndex } from './job';
import { policyBase, policyRecord } from './policy';
import { chanceAt, endOf, HEADER, inverseExitOf, offsetAt, PAIR, widthOf } from './records';

/** Fill is dropped below this share of its row's chance to move. */
const LEAST_FILL: f64 = 0.01;
/** Elimination costs the square of a row's length, and longer rows spread their chance too thin to repay it. */
const LONGEST_ELIMINATED: u32 = 10;
/** The most entries of a row that is being eliminated. */
const ROOM: u32 = 32;

// The row in hand lies in the part's scratch: ROOM values, ROOM offsets, then 256 bytes that index them by hash.
const OFFSETS: u32 = 8 * ROOM;
const PLACES: u32 = 12 * ROOM;

/** A part's block, which reaches some way into its neighbours. The operation's c points at one for each part. */
@unmanaged
class Block {
  first: u32;
  last: u32;
  entries: usize;
  entriesEnd: usize;
  // 8 bytes for each state of the block, addressed like whole vectors: where its entries to earlier and to later
  // states end, 1/pivot, its slack over the pivot, and room to solve in.
  ends: usize;
  pivots: usize;
  slacks: usize;
  solution: usize;
}

function blockOf(part: u32): Block {
  return changetype<Block>(job().c + part * offsetof<Block>());
}

function placeOf(scratch: usize, offset: u32): usize {
  return scratch + PLACES + ((offset * 0x9e3779b1) >> 24);
}

/** Where the row in hand has that column, or `count`. A collision may miss it, and an entry then stands twice. */
function find(scratch: usize, count: u32, offset: u32): u32 {
  const n = (load<u8>(placeOf(scratch, offset)) as u32) & (ROOM - 1);
  return n < count && index(scratch + OFFSETS, n) === offset ? n : count;
}

function append(scratch: usize, count: u32, offset: u32, value: f64): void {
  set(scratch, count, value);
  setIndex(scratch + OFFSETS, count, offset);
  store<u8>(placeOf(scratch, offset), count);
}

/** Notes a state's pivot, and scales its entries by it. */
function finish(
  block: Block,
  state: u32,
  start: usize,
  middle: usize,
  end: usize,
  slack: f64,
  upper: f64,
): void {
  const inverse = inverseOf(slack + upper);
  for (let entry = start; entry < end; entry += 8) store<f32>(entry, (entryValue(entry) * inverse) as f32, 4);
  set(block.pivots, state, inverse);
  set(block.slacks, state, inverse === 1 ? 1 - upper : slack * inverse);
  setIndex(block.ends, 2 * state, middle as u32);
  setIndex(block.ends, 2 * state + 1, end as u32);
}

/** A row as it stands, which makes symmetric Gauss-Seidel. Returns the end of its entries. */
function copyRow(block: Block, state: u32, start: usize): usize {
  const low = block.first << 3;
  const high = block.last << 3;
  const limit = block.entriesEnd;
  const record = policyRecord(state);
  const base = policyBase(state);
  const own = state << 3;
  let next = start;
  let middle = start;
  let upper: f64 = 0;
  for (let side = 0; side < 2; side++) {
    const from = side ? own + 8 : low;
    const size = (side ? high : own) - from;
    middle = next;
    upper = 0;
    for (let pair = record + HEADER, end = endOf(record); pair < end && next + 16 <= limit; pair += PAIR) {
      for (let lane: u32 = 0; lane < 2; lane++) {
        const target = base + offsetAt(pair, lane);
        if (target - from >= size) continue;
        putEntry(next, target, chanceAt(pair, lane));
        upper += chanceAt(pair, lane);
        next += 8;
      }
    }
  }
  finish(block, state, start, middle, next, 1 / inverseExitOf(record) + job().x - upper, upper);
  return next;
}

/** Eliminates the row's earlier states in order. Returns the end of its entries. */
function eliminateRow(block: Block, state: u32, start: usize, scratch: usize): usize {
  const low = block.first << 3;
  const high = block.last << 3;
  const record = policyRecord(state);
  const base = policyBase(state);
  const own = state << 3;
  const least = LEAST_FILL / inverseExitOf(record);
  let slack = 1 + job().x;
  let count: u32 = 0;
  // Bit n is set while entry n is an earlier state that has not been eliminated.
  let pending: u32 = 0;
  for (let pair = record + HEADER, end = endOf(record); pair < end; pair += PAIR) {
    for (let lane: u32 = 0; lane < 2; lane++) {
      const target = base + offsetAt(pair, lane);
      const chance = chanceAt(pair, lane);
      if (target - low >= high - low || chance === 0) continue;
      slack -= chance;
      if (target === own) continue;
      pending |= (target < own ? 1 : 0) << count;
      append(scratch, count++, target, chance);
    }
  }
  let next = start;
  while (pending) {
    let earliest = ctz(pending);
    for (let rest = pending & (pending - 1); rest; rest &= rest - 1) {
      const n = ctz(rest);
      earliest = select(n, earliest, index(scratch + OFFSETS, n) < index(scratch + OFFSETS, earliest));
    }
    pending ^= 1 << earliest;
    const column = index(scratch + OFFSETS, earliest);
    const weight = get(scratch, earliest);
    putEntry(next, column, weight);
    next += 8;
    slack += weight * load<f64>(block.slacks + column);
    const end = load<u32>(block.ends + column, 4);
    for (let entry: usize = load<u32>(block.ends + column); entry < end; entry += 8) {
      const target = load<u32>(entry);
      if (target === own) continue;
      const fill = weight * entryValue(entry);
      const n = find(scratch, count, target);
      if (n < count) set(scratch, n, get(scratch, n) + fill);
      else if (fill < least || count === ROOM) slack += fill;
      else {
        pending |= (target < own ? 1 : 0) << count;
        append(scratch, count++, target, fill);
      }
    }
  }
  const middle = next;
  let upper: f64 = 0;
  for (let n = count; n-- > 0;) {
    if (index(scratch + OFFSETS, n) < own) continue;
    putEntry(next, index(scratch + OFFSETS, n), get(scratch, n));
    upper += get(scratch, n);
    next += 8;
  }
  finish(block, state, start, middle, next, slack, upper);
  return next;
}

/** x: the damping. flags: most rows are long, so that none is eliminated. The policy's rows must be kept. */
export function factor(part: u32, scratch: usize): void {
  const block = blockOf(part);
  let next = block.entries;
  for (let state = block.first; state < block.last; state++) {
    // Fill may not take the room that the remaining states need for a few entries of their own.
    const hasRoom = (block.entriesEnd - next) >> 3 >= ROOM + 2 * (block.last - state);
    if (!job().flags && hasRoom && widthOf(policyRecord(state)) <= LONGEST_ELIMINATED)
      next = eliminateRow(block, state, next, scratch);
    else next = copyRow(block, state, next);
  }
}

/** Solves with the whole block, and keeps the part's own states. */
export function precondition(part: u32, first: u32, last: u32): void {
  const block = blockOf(part);
  const ends = block.ends;
  const pivots = block.pivots;
  const from = job().a;
  const to = block.last - block.first > last - first ? block.solution : job().to;
  const end = block.last << 3;
  let entry = block.entries;
  for (let at = block.first << 3; at < end; at += 8) {
    const own = load<f64>(from + at) * load<f64>(pivots + at);
    store<f64>(to + at, addEntries(own, to, entry, load<u32>(ends + at)));
    entry = load<u32>(ends + at, 4);
  }
  for (let at = end; at > first << 3;) {
    at -= 8;
    store<f64>(to + at, addEntries(load<f64>(to + at), to, load<u32>(ends + at), load<u32>(ends + at, 4)));
  }
  if (to !== job().to) memory.copy(job().to + (first << 3), to + (first << 3), (last - first) << 3);
}
