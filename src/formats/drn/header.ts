import { show } from '../../check.js';
import { OUT_OF_SCOPE } from '../content.js';
import type { Line } from '../io/lines.js';

const KEYS = [
  'type',
  'value_type',
  'parameters',
  'placeholders',
  'reward_models',
  'nr_states',
  'nr_choices',
  'model',
];

/** The lines of a DRN file up to `@model`. */
export class Header {
  type?: string;
  /** The line of the rewards' names, cut at every single blank. */
  private pieces: string[] = [];
  stateCount?: number;
  choiceCount?: number;
  readonly placeholders = new Map<string, number>();
  isComplete = false;
  private key = '';
  private readonly given = new Set<string>();

  get namesRewards(): boolean {
    return this.pieces.some(Boolean);
  }

  /**
   * The names of so many rewards or more. Storm writes a space after each name and PRISM between them, and a name may
   * be empty. Where no name can be missing, any blanks will do.
   */
  rewardNames(count: number, line: Line): string[] {
    const words = this.pieces.filter(Boolean);
    if (words.length >= count) return words;
    if (this.pieces.slice(count).some(Boolean))
      line.fail(`@reward_models names ${words.length} of ${count} rewards, and its spaces do not show which`);
    return Array.from({ length: count }, (_, i) => this.pieces[i] || `rew${i}`);
  }

  read(line: Line): void {
    if (line.take('@')) {
      this.key = line.word(true);
      if (!KEYS.includes(this.key)) line.fail(`${show(`@${this.key}`)} is not a DRN section`);
      line.take(':');
    }
    if (this.key === 'model') this.finish(line);
    else if (!line.done) this.readValue(line);
  }

  private readValue(line: Line): void {
    const text = line.rest();
    const refuse = (kind: string) => line.fail(`this is ${kind}, but ${OUT_OF_SCOPE}`);
    if (this.given.has(this.key) && this.key !== 'placeholders')
      line.fail(`@${this.key} has a value already`);
    this.given.add(this.key);
    switch (this.key) {
      case 'type':
        this.type = text.toUpperCase();
        if (!['MDP', 'DTMC', 'POMDP'].includes(this.type)) refuse(`a model of type ${show(text)}`);
        return;
      case 'value_type':
        if (/interval/i.test(text)) refuse('an interval model');
        if (!/^(double|rational|exact)$/i.test(text)) refuse(`a model with ${show(text)} values`);
        return;
      case 'parameters':
        return refuse('a parametric model');
      case 'placeholders': {
        const name = line.word(true);
        if (!line.take(':')) line.expected('a colon');
        if (this.placeholders.has(name)) line.fail(`${show(name)} has a value already`);
        this.placeholders.set(name, line.value('a number'));
        return line.expectEnd();
      }
      case 'reward_models':
        this.pieces = line.split(/^\s*@/.test(line.whole()) ? text : line.whole(), /\s/);
        return;
      case 'nr_states':
        this.stateCount = line.index('the number of states');
        return line.expectEnd();
      case 'nr_choices':
        this.choiceCount = line.index('the number of choices');
        return line.expectEnd();
      default:
        line.expected('a section such as @type');
    }
  }

  private finish(line: Line): void {
    if (!this.type) line.fail('@type is missing before @model');
    if (!this.stateCount) line.fail('@nr_states, at least 1, is missing before @model');
    this.isComplete = true;
  }
}
