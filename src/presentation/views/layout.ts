// Which states a picture shows: those that agree with the sliders, placed by one or two variables.
import type { Sheet } from '../sheet.js';
import { levelsOf } from '../variables.js';

export type Dimension = Sheet['variables'][number] & ReturnType<typeof levelsOf>;

/** The first picture is chosen among so many variables, those with the most levels. */
const CANDIDATES = 5;

export const levelText = ({ words }: Pick<Dimension, 'words'>, level: number) =>
  words?.[level] ?? String(level);

export class Layout {
  readonly dimensions: Dimension[];
  /** Across, and down if it is a map. */
  axes: Dimension[] = [];
  /** A state of the picture. The sliders stand at its values. */
  pivot = 0;
  private readonly drawn: number[];

  constructor({ names, variables, undrawn }: Sheet) {
    const hidden = new Set(undrawn);
    const isPlaced = (state: number) =>
      !hidden.has(state) && variables.every(({ values }) => Number.isFinite(values[state]));
    this.drawn = [...names.keys()].filter(isPlaced);
    this.dimensions = variables
      .map((variable) => ({
        ...variable,
        ...levelsOf(names.map((_, state) => (isPlaced(state) ? variable.values[state] : NaN))),
      }))
      .filter(({ levels }) => levels.length > 1);
    const numeric = this.dimensions.filter(({ words }) => !words);
    const finest = numeric.toSorted((a, b) => b.levels.length - a.levels.length).slice(0, CANDIDATES);
    const candidates = numeric.filter((dimension) => finest.includes(dimension));
    const pairs = candidates.flatMap((across, n) => candidates.slice(n + 1).map((down) => [across, down]));
    const sizes = pairs.map((pair) => this.fullest(pair).size);
    const usable = numeric.length ? numeric : this.dimensions.slice(0, 2);
    if (usable.length) this.setAxes(pairs[sizes.indexOf(Math.max(...sizes))] ?? usable);
  }

  get sliders(): Dimension[] {
    return this.dimensions.filter((dimension) => !this.axes.includes(dimension));
  }

  /** The states of the picture. */
  get states(): number[] {
    const { sliders, pivot } = this;
    return this.drawn.filter((state) => sliders.every(({ ranks }) => ranks[state] === ranks[pivot]));
  }

  /** Also sets the sliders to where the picture has the most states. */
  setAxes(axes: Dimension[]): void {
    this.axes = axes;
    this.pivot = this.fullest(axes).pivot;
  }

  /** Few combinations of values need be states, so the other sliders follow as little as they must. */
  slide(moved: Dimension, rank: number): void {
    const { sliders, pivot } = this;
    let least = Infinity;
    for (const state of this.drawn) {
      if (moved.ranks[state] !== rank) continue;
      const distance = sliders.reduce((sum, { ranks }) => sum + Math.abs(ranks[state] - ranks[pivot]), 0);
      if (distance < least) [least, this.pivot] = [distance, state];
    }
  }

  /** Moves the sliders to a state, and says whether the picture can show it. */
  reveal(state: number): boolean {
    const isDrawn = this.drawn.includes(state);
    if (isDrawn) this.pivot = state;
    return isDrawn;
  }

  private fullest(axes: Dimension[]): { pivot: number; size: number } {
    const others = this.dimensions.filter((dimension) => !axes.includes(dimension));
    const slices = new Map<string, { pivot: number; size: number }>();
    for (const state of this.drawn) {
      const key = others.map(({ ranks }) => ranks[state]).join();
      if (!slices.has(key)) slices.set(key, { pivot: state, size: 0 });
      slices.get(key)!.size++;
    }
    return [...slices.values()].reduce((best, slice) => (slice.size > best.size ? slice : best));
  }
}
