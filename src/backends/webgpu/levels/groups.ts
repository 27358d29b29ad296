// Chooses the groups of every level, as pairs of pairs of strongly coupled states. It sees one row a state, once.

/** Places for a group's members in shaders/levels/level.wgsl, and the word for an empty one. */
const MEMBERS = 4;
const NONE = 2 ** 32 - 1;
/** Clears the mark of an entry's state. */
const STATE_BITS = 2 ** 31 - 1;
/** A state stays single rather than pair by a link that is weaker than this share of its strongest. */
const LEAST_STRENGTH = 0.25;
/** A level this small is solved well enough by smoothing. */
const COARSEST = 16;
/** Where grouping leaves more than this share of the states, further levels would cost more than they gain. */
const LEAST_SHRINKING = 0.5;

/** Each link is listed at both its ends, perhaps in several parts. */
interface Graph {
  offsets: Uint32Array;
  others: Uint32Array;
  weights: Float32Array;
}

/** One level's states in groups. */
export interface Grouping {
  size: number;
  groupCount: number;
  /** As shaders/levels/level.wgsl reads it. */
  words: Uint32Array;
}

function graphOf(matrix: Uint32Array, width: number): Graph {
  const floats = new Float32Array(matrix.buffer, matrix.byteOffset, matrix.length);
  const stride = 2 * (width + 1);
  const size = matrix.length / stride;
  // Counted two places on, so that filling moves each start into its own place.
  const offsets = new Uint32Array(size + 2);
  for (let state = 0; state < size; state++) {
    const count = matrix[state * stride + 1];
    offsets[state + 2] += count;
    for (let n = 1; n <= count; n++) offsets[(matrix[state * stride + 2 * n] & STATE_BITS) + 2]++;
  }
  for (let state = 0; state < size; state++) offsets[state + 2] += offsets[state + 1];
  const [others, weights] = [new Uint32Array(offsets[size + 1]), new Float32Array(offsets[size + 1])];
  for (let state = 0; state < size; state++) {
    for (let n = 1, at = state * stride + 2; n <= matrix[state * stride + 1]; n++, at += 2) {
      const other = matrix[at] & STATE_BITS;
      const [here, there] = [offsets[state + 1]++, offsets[other + 1]++];
      others[here] = other;
      others[there] = state;
      weights[here] = weights[there] = floats[at + 1];
    }
  }
  return { offsets: offsets.subarray(0, size + 1), others, weights };
}

/** Each state in turn takes its strongest free neighbour. Returns each state's pair, and the graph of the pairs. */
function pair({ offsets, others, weights }: Graph): { pairs: Uint32Array; graph: Graph } {
  const size = offsets.length - 1;
  const pairs = new Uint32Array(size).fill(NONE);
  const members = new Uint32Array(2 * size);
  const sums = new Float32Array(size);
  let count = 0;
  for (let state = 0; state < size; state++) {
    if (pairs[state] !== NONE) continue;
    const [from, to] = [offsets[state], offsets[state + 1]];
    let [partner, best, strongest] = [state, 0, 0];
    for (let t = from; t < to; t++) sums[others[t]] += weights[t];
    for (let t = from; t < to; t++) {
      const sum = sums[others[t]];
      sums[others[t]] = 0;
      if (sum > strongest) strongest = sum;
      if (sum > best && pairs[others[t]] === NONE) [partner, best] = [others[t], sum];
    }
    if (best < LEAST_STRENGTH * strongest) partner = state;
    pairs[state] = pairs[partner] = count;
    members[2 * count] = state;
    members[2 * count++ + 1] = partner;
  }

  const next = { offsets: new Uint32Array(count + 1), others: others.slice(), weights: weights.slice() };
  const places = new Int32Array(count).fill(-1);
  for (let own = 0, end = 0; own < count; own++) {
    for (let n = 2 * own; n < 2 * own + (members[2 * own] === members[2 * own + 1] ? 1 : 2); n++) {
      for (let t = offsets[members[n]]; t < offsets[members[n] + 1]; t++) {
        const other = pairs[others[t]];
        if (other === own) continue;
        if (places[other] >= next.offsets[own]) next.weights[places[other]] += weights[t];
        else {
          next.others[(places[other] = end)] = other;
          next.weights[end++] = weights[t];
        }
      }
    }
    next.offsets[own + 1] = end;
  }
  const end = next.offsets[count];
  return {
    pairs,
    graph: { ...next, others: next.others.subarray(0, end), weights: next.weights.subarray(0, end) },
  };
}

/** The groups of each level, from the matrix of level 0. The last level's are only for its smoothing. */
export function groupLevels(matrix: Uint32Array, width: number): Grouping[] {
  const levels: Grouping[] = [];
  for (let graph = graphOf(matrix, width); ;) {
    const first = pair(graph);
    const second = pair(first.graph);
    const [size, groupCount] = [first.pairs.length, second.graph.offsets.length - 1];
    const words = new Uint32Array(size + MEMBERS * groupCount).fill(NONE);
    for (let state = 0; state < size; state++) {
      let place = size + MEMBERS * (words[state] = second.pairs[first.pairs[state]]);
      while (words[place] !== NONE) place++;
      words[place] = state;
    }
    levels.push({ size, groupCount, words });
    if (size <= COARSEST || groupCount > LEAST_SHRINKING * size) return levels;
    graph = second.graph;
  }
}
