/** A variable's number of levels, and the rank of each state among them. */
interface Ranked {
  levels: ArrayLike<number>;
  ranks: Int32Array;
}

/** Thinning a variable that leaves under this share of what may be kept has cut across the model's structure. */
const LEAST_KEPT = 1 / 16;

/**
 * At most `most` states, in order. Where there are more, it keeps every k-th level of the variables that have the
 * most, so that lines and maps stay whole, only coarser.
 */
export function sampleStates(stateCount: number, variables: Ranked[], most: number): Uint32Array {
  const all = new Uint32Array(stateCount).map((_, state) => state);
  const strides = variables.map(() => 1);
  const isSpent = variables.map(() => false);
  const left = (n: number) => (isSpent[n] ? 0 : Math.ceil(variables[n].levels.length / strides[n]));
  let kept = all;
  while (kept.length > most) {
    const finest = strides.reduce((best, _, n) => (left(n) > left(best) ? n : best), 0);
    if (!variables.length || left(finest) < 2) {
      const stride = Math.ceil(kept.length / most);
      return kept.filter((_, n) => n % stride === 0);
    }
    const before = strides[finest];
    // Each variable takes its part of the excess at once, so that few passes are needed.
    strides[finest] = Math.max(
      before + 1,
      Math.floor(before * (kept.length / most) ** (1 / variables.length)),
    );
    const thinned = variables.flatMap(({ ranks }, n) =>
      strides[n] > 1 ? [{ ranks, stride: strides[n] }] : [],
    );
    const fewer = all.filter((state) => thinned.every(({ ranks, stride }) => ranks[state] % stride === 0));
    if (fewer.length >= LEAST_KEPT * most) kept = fewer;
    else [strides[finest], isSpent[finest]] = [before, true];
  }
  return kept;
}
