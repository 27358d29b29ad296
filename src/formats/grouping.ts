/** Turns the sizes in `offsets[1..]` into the ends of their groups. */
export function accumulate(offsets: Uint32Array): Uint32Array {
  for (let i = 1; i < offsets.length; i++) offsets[i] += offsets[i - 1];
  return offsets;
}

/** The offsets of `count` groups of equal size. */
export function evenOffsets(count: number, size: number): Uint32Array {
  const offsets = new Uint32Array(count + 1);
  for (let i = 1; i <= count; i++) offsets[i] = i * size;
  return offsets;
}

/** Group k is `order[offsets[k]]` to `order[offsets[k + 1] - 1]`. */
export interface Groups {
  offsets: Uint32Array;
  order: Uint32Array;
}

/** A counting sort of items by their keys. Items with equal keys stay in the order `before`, or in their own. */
export function groupBy(keys: Uint32Array, keyCount: number, before?: Uint32Array): Groups {
  const offsets = new Uint32Array(keyCount + 1);
  for (let i = 0; i < keys.length; i++) offsets[keys[i] + 1]++;
  const next = accumulate(offsets).slice();
  const order = new Uint32Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    const item = before ? before[i] : i;
    order[next[keys[item]]++] = item;
  }
  return { offsets, order };
}

/** The first position in order[from..to) whose key is at least `key`. The keys must ascend there. */
export function lowerBound(
  keys: Uint32Array,
  order: Uint32Array,
  from: number,
  to: number,
  key: number,
): number {
  while (from < to) {
    const middle = from + ((to - from) >>> 1);
    if (keys[order[middle]] < key) from = middle + 1;
    else to = middle;
  }
  return from;
}
