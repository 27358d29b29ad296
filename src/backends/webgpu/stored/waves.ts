// Cuts a graph into tiles for Gauss-Seidel, from a few neighbours of each state.
import { LANES } from '../profile.js';

/** A band ends rather than leave more than two in three of its seats empty. */
const MOST_SEATS_PER_STATE = 3;

/**
 * A state's wave is one more than that of its latest earlier neighbour, so doing the waves in turn would equal a
 * sequential pass. Each of `nearest` has a neighbour's number plus 1, or 0.
 */
export function wavesOf(nearest: readonly Uint32Array[], first: number, end: number): Uint32Array {
  const waves = new Uint32Array(end - first);
  for (let i = 0; i < waves.length; i++) {
    let wave = 0;
    for (const neighbours of nearest) {
      const neighbour = neighbours[first + i];
      if (neighbour > 0) wave = Math.max(wave, waves[neighbour - 1 - first] + 1);
    }
    waves[i] = wave;
  }
  return waves;
}

/** Consecutive waves, as steps. Each is spread evenly over `width` lanes, so that its states stay near their neighbours. */
interface Band {
  readonly firstWave: number;
  depth: number;
  width: number;
  states: number;
}

function cutBands(sizes: Uint32Array, mostDepth: number): Band[] {
  const bands: Band[] = [];
  sizes.forEach((size, wave) => {
    const band = bands.at(-1);
    const width = Math.max(band?.width ?? 0, size);
    if (
      band &&
      band.depth < mostDepth &&
      (band.depth + 1) * width <= MOST_SEATS_PER_STATE * (band.states + size)
    ) {
      band.depth++;
      band.width = width;
      band.states += size;
    } else if (size > 0) bands.push({ firstWave: wave, depth: 1, width: size, states: size });
  });
  return bands;
}

/**
 * Lays the bands side by side, and cuts them into tiles of LANES lanes. `seat` is then told the lane, counted through
 * all tiles, and the step of each state that `takesPart`. Before that, `begin` gets each tile's depth.
 */
export function seatWaves(
  waves: Uint32Array,
  mostDepth: number,
  {
    takesPart,
    begin,
    seat,
  }: {
    takesPart(state: number): boolean;
    begin(depths: number[]): void;
    seat(state: number, lane: number, step: number): void;
  },
): void {
  const sizes = new Uint32Array(waves.reduce((most, wave) => Math.max(most, wave), 0) + 1);
  for (let i = 0; i < waves.length; i++) if (takesPart(i)) sizes[waves[i]]++;
  const [firstLanes, widths, steps, seated] = [0, 1, 2, 3].map(() => new Uint32Array(sizes.length));
  const depths: number[] = [];
  let lanes = 0;
  // The deepest first, so that a tile's bands are of like depth.
  for (const { firstWave, depth, width } of cutBands(sizes, mostDepth).sort((a, b) => b.depth - a.depth)) {
    firstLanes.fill(lanes, firstWave, firstWave + depth);
    widths.fill(width, firstWave, firstWave + depth);
    for (let step = 0; step < depth; step++) steps[firstWave + step] = step;
    for (lanes += width; depths.length * LANES < lanes;) depths.push(depth);
  }
  begin(depths);
  for (let i = 0; i < waves.length; i++) {
    if (!takesPart(i)) continue;
    const wave = waves[i];
    seat(i, firstLanes[wave] + Math.floor((seated[wave]++ * widths[wave]) / sizes[wave]), steps[wave]);
  }
}
