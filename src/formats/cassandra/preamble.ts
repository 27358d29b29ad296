import { show } from '../../check.js';
import { MAX_COUNT } from '../content.js';
import type { Line } from '../io/lines.js';
import { parseIndex, parseNumber } from '../io/numbers.js';
import { detached } from '../io/text.js';
import { ANY } from './rules.js';

/** The states, the actions or the observations: a count, or a list of names beside which numbers stay valid. */
export class Dimension {
  readonly count: number;
  readonly names?: string[];
  private readonly noun: string;
  private readonly numbers = new Map<string, number>();

  constructor(noun: string, words: string[], fail: (problem: string) => never) {
    this.noun = noun;
    const count = words.length === 1 ? parseIndex(words[0]) : -1;
    this.count = count < 0 ? words.length : count;
    if (!this.count || this.count > MAX_COUNT) {
      fail(`the number of ${noun}s must be from 1 to the limit of ${MAX_COUNT}, found ${this.count}`);
    }
    if (count >= 0) return;
    this.names = words.map(detached);
    this.names.forEach((name, i) => {
      if (this.numbers.has(name)) fail(`the ${noun} ${show(name)} is listed twice`);
      this.numbers.set(name, i);
    });
  }

  find(word: string): number | undefined {
    const index = this.names ? (this.numbers.get(word) ?? parseIndex(word)) : parseIndex(word);
    return index >= 0 && index < this.count ? index : undefined;
  }

  indexOf(word: string, line: Line): number {
    return word === '*' ? ANY : (this.find(word) ?? line.fail(`there is no ${this.noun} ${show(word)}`));
  }
}

/** What comes before the T, O and R entries. */
export class Preamble {
  discount?: number;
  minimize?: boolean;
  states?: Dimension;
  actions?: Dimension;
  observations?: Dimension;
  private start?: { keyword: string; words: string[]; fail: (problem: string) => never };
  private readonly given = new Set<string>();

  /** `words` are all that follow the keyword's colon. */
  set(keyword: string, words: string[], fail: (problem: string) => never): void {
    const [key] = keyword.split(' ');
    if (this.given.has(key)) fail(`"${key}:" is given twice`);
    this.given.add(key);
    const found = show(words.join(' '));
    if (key === 'discount') {
      this.discount = words.length === 1 ? parseNumber(words[0]) : NaN;
      if (!(this.discount >= 0 && this.discount <= 1))
        fail(`the discount must be a number from 0 to 1, found ${found}`);
    } else if (key === 'values') {
      if (!/^(reward|cost)s?$/i.test(words.join(' ')))
        fail(`"values:" must be reward or cost, found ${found}`);
      this.minimize = /^cost/i.test(words[0]);
    } else if (key === 'start') {
      this.start = { keyword, words, fail };
    } else {
      this[key as 'states' | 'actions' | 'observations'] = new Dimension(key.slice(0, -1), words, fail);
    }
  }

  /** The probability of starting in each state. A POMDP without "start:" starts anywhere, and such an MDP nowhere. */
  startDistribution(): Float64Array | undefined {
    const states = this.states!;
    const weights = new Float64Array(states.count);
    if (!this.start) return this.observations && weights.fill(1 / states.count);
    const { keyword, words, fail } = this.start;
    const isPlain = keyword === 'start';
    if (isPlain && words.join() === 'uniform') return weights.fill(1 / states.count);
    const numbers = words.map((word) => parseNumber(word));
    const isOneState = words.length === 1 && states.find(words[0]) !== undefined;
    if (isPlain && !isOneState && words.length === states.count && numbers.every((p) => p >= 0 && p <= 1)) {
      return Float64Array.from(numbers);
    }
    const excludes = keyword === 'start exclude';
    weights.fill(Number(excludes));
    for (const word of words) {
      const state =
        states.find(word) ??
        fail(`"start:" needs ${states.count} probabilities, or states; found ${show(word)}`);
      weights[state] = Number(!excludes);
    }
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return total ? weights.map((weight) => weight / total) : fail('"start:" leaves no state to start in');
  }
}
