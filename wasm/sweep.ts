// Search passes over all rows. a: from, x: the scale of the search rewards.
import { lentProduct } from './chunks';
import { get, greater, index, job, set, setIndex } from './job';
import { chanceAt, endOf, HEADER, inverseExitOf, offsetAt, PAIR, product, reachOf } from './records';

export function sweep(first: u32, last: u32): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const records = j.rowRecords;
  const rewards = j.searchRewards;
  const from = j.a;
  const scale = j.x;
  let row = index(stateOffsets, first);
  for (let state = first; state < last; state++) {
    const firstRow = row;
    const endRow = index(stateOffsets, state + 1);
    let best = -Infinity;
    let choice = firstRow;
    if (row === endRow) best = get(j.packedRewards, state) * scale;
    for (; row < endRow; row++) {
      const at = (row as usize) << 3;
      const record = load<u32>(records + at);
      const sum = record ? product(record, from + load<u32>(records + at, 4)) : lentProduct(row, from);
      const q = load<f64>(rewards + at) * scale + sum;
      choice = select(row, choice, q > best);
      best = greater(best, q);
    }
    set(j.to, state, best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/** Σp̃·v, with v from `inside` for the `size` bytes of states from `low`, and from `outside` for the others. */
function borderProduct(record: usize, base: u32, inside: usize, outside: usize, low: u32, size: u32): f64 {
  let sum: f64 = 0;
  for (let pair = record + HEADER, end = endOf(record); pair < end; pair += PAIR) {
    const one = base + offsetAt(pair, 0);
    const two = base + offsetAt(pair, 1);
    sum +=
      chanceAt(pair, 0) * load<f64>(select(inside, outside, one - low < size) + one) +
      chanceAt(pair, 1) * load<f64>(select(inside, outside, two - low < size) + two);
  }
  return sum;
}

/**
 * Gauss-Seidel in `to` on `count` states from `state` on, of the part from `first` to `last`; other parts' states are
 * read from before the sweep. Every row must be kept.
 */
export function relaxRun(state: u32, count: u32, stride: u32, first: u32, last: u32): void {
  const j = job();
  const stateOffsets = j.stateOffsets;
  const records = j.rowRecords;
  const rewards = j.searchRewards;
  const scale = j.x;
  const to = j.to;
  const low = first << 3;
  const size = (last - first) << 3;
  for (; count > 0; count--, state += stride) {
    const firstRow = index(stateOffsets, state);
    const endRow = index(stateOffsets, state + 1);
    const own = get(to, state);
    let best = -Infinity;
    let choice = firstRow;
    if (firstRow === endRow) best = get(j.packedRewards, state) * scale - own;
    for (let row = firstRow; row < endRow; row++) {
      const at = (row as usize) << 3;
      const record = load<u32>(records + at);
      const base = load<u32>(records + at, 4);
      const reach = reachOf(record);
      const isInside = base - low < size && base - low >= reach && size - (base - low) > reach;
      const sum = isInside ? product(record, to + base) : borderProduct(record, base, to, j.a, low, size);
      const rise = (load<f64>(rewards + at) * scale - own + sum) * inverseExitOf(record);
      choice = select(row, choice, rise > best);
      best = greater(best, rise);
    }
    set(to, state, own + best);
    setIndex(j.policy, state, choice - firstRow);
  }
}

/** flags: backward. */
export function relax(first: u32, last: u32): void {
  const j = job();
  memory.copy(j.to + (first << 3), j.a + (first << 3), (last - first) << 3);
  relaxRun(j.flags ? last - 1 : first, last - first, j.flags ? u32.MAX_VALUE : 1, first, last);
}
