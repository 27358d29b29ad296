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
  private readonly choices: number[];

  constructor({ names, variables, undrawn, policies }: Sheet) {
    this.choices = policies[0].codes;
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
    const scores = pairs.map((pair) => this.richest(pair).score);
    const usable = numeric.length ? numeric : this.dimensions.slice(0, 2);
    if (usable.length) this.setAxes(pairs[scores.indexOf(Math.max(...scores))] ?? usable);
  }

  get sliders(): Dimension[] {
    return this.dimensions.filter((dimension) => !this.axes.includes(dimension));
  }

  /** The states of the picture. */
  get states(): number[] {
    const { sliders, pivot } = this;
    return this.drawn.filter((state) => sliders.every(({ ranks }) => ranks[state] === ranks[pivot]));
  }

  /** Also sets the sliders to where the picture shows the most. */
  setAxes(axes: Dimension[]): void {
    this.axes = axes;
    this.pivot = this.richest(axes).pivot;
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

  /** The setting of the sliders with the most states, times the actions that are taken in them. */
  private richest(axes: Dimension[]): { pivot: number; score: number } {
    const others = this.dimensions.filter((dimension) => !axes.includes(dimension));
    const slices = new Map<string, { pivot: number; size: number; actions: Set<number> }>();
    for (const state of this.drawn) {
      const key = others.map(({ ranks }) => ranks[state]).join();
      const slice = slices.get(key) ?? { pivot: state, size: 0, actions: new Set() };
      slices.set(key, slice);
      slice.size++;
      slice.actions.add(this.choices[state]);
    }
    return [...slices.values()]
      .map(({ pivot, size, actions }) => ({ pivot, score: size * actions.size }))
      .reduce((best, slice) => (slice.score > best.score ? slice : best));
  }
}
