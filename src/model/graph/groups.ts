/** Sets of states. Group g holds `members[offsets[g]]` to `members[offsets[g + 1] - 1]`. */
export interface Groups {
  count: number;
  /** The group of each state, or −1. */
  of: Int32Array;
  offsets: Uint32Array;
  members: Uint32Array;
}

/** A counting sort of the states by their group. Members keep the model's order, or that of a list of them all. */
export function groupsOf({ count, of }: Pick<Groups, 'count' | 'of'>, order?: Uint32Array): Groups {
  const offsets = new Uint32Array(count + 1);
  for (let state = 0; state < of.length; state++) if (of[state] >= 0) offsets[of[state]]++;
  for (let group = 0; group < count; group++) offsets[group + 1] += offsets[group];
  const members = new Uint32Array(offsets[count]);
  for (let n = (order ?? of).length - 1; n >= 0; n--) {
    const state = order ? order[n] : n;
    if (of[state] >= 0) members[--offsets[of[state]]] = state;
  }
  return { count, of, offsets, members };
}

export function membersOf({ offsets, members }: Groups, group: number): Uint32Array {
  return members.subarray(offsets[group], offsets[group + 1]);
}
