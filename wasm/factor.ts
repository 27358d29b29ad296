// The preconditioner: symmetric Gauss-Seidel on each part's own diagonal block of I − P.
import { get, index, job, set, setIndex } from './job';
import { LEAST_EXIT } from './sweep';

export function factor(first: u32, last: u32): void {
  const j = job();
  let next = index(j.packedStarts, first);
  for (let state = first; state < last; state++) {
    const start = index(j.packedStarts, state);
    const end = index(j.packedEnds, state);
    let exit: f64 = 1;
    for (let t = start; t < end; t++)
      if (index(j.packedTargets, t) === state) exit -= get(j.packedProbabilities, t);
    const pivot = exit > LEAST_EXIT ? 1 / exit : 1;
    set(j.pivots, state, pivot);
    for (let side: u32 = 0; side < 2; side++) {
      const low = side ? state + 1 : first;
      const count = side ? last - low : state - first;
      for (let t = start; t < end; t++) {
        const target = index(j.packedTargets, t);
        if (target - low >= count) continue;
        setIndex(j.factorEntries, 2 * next, target);
        setIndex(
          j.factorEntries,
          2 * next + 1,
          reinterpret<u32>((pivot * get(j.packedProbabilities, t)) as f32),
        );
        next++;
      }
      setIndex(j.factorEnds, 2 * state + side, next);
    }
  }
}

function addEntries(sum: f64, entries: usize, vector: usize, t: u32, end: u32): f64 {
  for (; t < end; t++) {
    const entry = entries + ((t as usize) << 3);
    sum += (load<f32>(entry, 4) as f64) * get(vector, load<u32>(entry));
  }
  return sum;
}

export function precondition(first: u32, last: u32): void {
  const j = job();
  const ends = j.factorEnds;
  const entries = j.factorEntries;
  const pivots = j.pivots;
  const from = j.a;
  const to = j.to;
  let t = index(j.packedStarts, first);
  for (let state = first; state < last; state++) {
    set(to, state, addEntries(get(from, state) * get(pivots, state), entries, to, t, index(ends, 2 * state)));
    t = index(ends, 2 * state + 1);
  }
  for (let state = last; state-- > first;) {
    set(
      to,
      state,
      addEntries(get(to, state), entries, to, index(ends, 2 * state), index(ends, 2 * state + 1)),
    );
  }
}
