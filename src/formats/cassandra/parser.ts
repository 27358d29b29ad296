import { show } from '../../check.js';
import { counted } from '../content.js';
import { placeAt, type Line } from '../io/lines.js';
import { parseNumber } from '../io/numbers.js';
import { checkExpansion, refusal, type Source } from '../io/source.js';
import { Preamble, type Dimension } from './preamble.js';
import { ANY, RuleList } from './rules.js';

const KEYWORDS = new Set(['discount', 'values', 'states', 'actions', 'observations', 'start', 'T', 'O', 'R']);
/** What a row costs in a finished model: its offset, reward and scale, and one transition. */
const BYTES_PER_ROW = 32;
/** The names, or the starting probabilities, of this many states. */
const MOST_WORDS = 2 ** 22;

/** Takes the tokens between a keyword's colon and the next keyword. */
interface Statement {
  /** Whether a name must come next, which may then be spelt like a keyword. */
  readonly needsName: boolean;
  take(token: string, line: Line): void;
  end(): void;
}

type Fail = (problem: string) => never;

/** "T: a : s : t" and its shorter forms, with the value, row or matrix that follows. O and R are alike. */
class Entry implements Statement {
  needsName = true;
  private readonly parser: Parser;
  private readonly kind: 'T' | 'O' | 'R';
  private readonly rules: RuleList;
  private readonly dimensions: Dimension[];
  private readonly fail: Fail;
  private readonly indices = [ANY, ANY, ANY, ANY];
  private named = 0;
  private values = 0;
  private expected = 1;

  constructor(parser: Parser, kind: 'T' | 'O' | 'R', dimensions: Dimension[], fail: Fail) {
    this.parser = parser;
    this.kind = kind;
    this.rules = parser.rules[kind];
    this.dimensions = dimensions;
    this.fail = fail;
  }

  take(token: string, line: Line): void {
    if (token === ':') {
      if (this.needsName || this.values) line.fail('a colon is out of place');
      this.needsName = true;
    } else if (this.needsName && this.isName(token)) {
      this.indices[this.named] = this.dimensions[this.named]?.indexOf(token, line) ?? ANY;
      this.named++;
      this.needsName = false;
    } else {
      this.needsName = false;
      if (!this.values)
        this.expected = this.dimensions.slice(this.named).reduce((size, { count }) => size * count, 1);
      if (this.values === this.expected)
        line.fail(`expected a new entry after ${counted(this.expected, 'value')}, found ${show(token)}`);
      const value = parseNumber(token);
      if (Number.isNaN(value)) this.takeKeyword(token, line);
      else this.takeValue(value, line);
    }
  }

  end(): void {
    if (this.values < this.expected) {
      this.fail(
        `this ${this.kind} entry needs ${this.values ? counted(this.expected, 'value') : 'a value'}, found ${this.values}`,
      );
    }
  }

  /** Some MDP files keep the POMDP's fourth index of R. POMDPFiles.jl puts a colon before the value too. */
  private isName(token: string): boolean {
    const isSpare = this.kind === 'R' && this.named === 3 && (token === '*' || token === '0');
    return this.named < this.dimensions.length || isSpare;
  }

  private add(value: number, line: Line): void {
    const [action, row, column, observation] = this.indices;
    this.rules.add(action, row, column, observation, value, line.number);
  }

  private takeValue(value: number, line: Line): void {
    const { indices, dimensions, named } = this;
    if (this.kind !== 'R' && value < 0) line.fail(`the probability ${value} is negative`);
    const isBlock = named < dimensions.length;
    // One rule clears the block, so that its zeros need none.
    if (isBlock && !this.values) this.add(0, line);
    let position = this.values++;
    if (isBlock && value === 0) return;
    for (let axis = dimensions.length - 1; axis >= named; axis--) {
      indices[axis] = position % dimensions[axis].count;
      position = Math.floor(position / dimensions[axis].count);
    }
    this.add(value, line);
  }

  private takeKeyword(token: string, line: Line): void {
    const { kind, named, dimensions, indices } = this;
    const isWhole = kind !== 'R' && !this.values && named < dimensions.length;
    if (isWhole && token === 'uniform') {
      this.add(1 / dimensions[2].count, line);
    } else if (
      isWhole &&
      token === 'identity' &&
      named === 1 &&
      dimensions[1].count === dimensions[2].count
    ) {
      this.rules.addIdentity(indices[0], line.number);
    } else if (isWhole && token === 'reset' && kind === 'T' && named === 2) {
      const start = this.parser.start ?? line.fail('"reset" needs a "start:" line');
      return start.forEach((probability) => this.takeValue(probability, line));
    } else {
      line.expected(kind === 'R' ? 'a reward' : 'a probability', token);
    }
    this.values = this.expected;
  }
}

/** Splits the tokens of a file into statements. A newline is just a blank. */
export class Parser {
  readonly preamble = new Preamble();
  readonly rules = { T: new RuleList(), O: new RuleList(), R: new RuleList() };
  start?: Float64Array;
  private readonly source: Source;
  private dimensions?: Record<'T' | 'O' | 'R', Dimension[]>;
  private statement?: Statement;
  /** A word that is a keyword if a colon follows, and a name otherwise. */
  private pending = '';

  constructor(source: Source) {
    this.source = source;
  }

  read(line: Line): void {
    while (!line.done) {
      const word = line.take(':') ? ':' : line.word(true);
      const comment = word.indexOf('#');
      if (comment) this.take(comment < 0 ? word : word.slice(0, comment), line);
      if (comment >= 0) return;
    }
  }

  finish(line: Line): void {
    if (this.pending) this.pass(this.pending, line);
    this.statement?.end();
    if (!this.dimensions) line.fail('there is no T entry, so the file may be cut short');
  }

  private take(token: string, line: Line): void {
    const { pending } = this;
    this.pending = '';
    if (pending === 'start' && (token === 'include' || token === 'exclude')) {
      this.pending = `start ${token}`;
    } else if (pending && token === ':') {
      this.statement?.end();
      this.statement = this.open(pending, line);
    } else {
      if (pending) this.pass(pending, line);
      if (!this.statement?.needsName && KEYWORDS.has(token)) this.pending = token;
      else this.pass(token, line);
    }
  }

  private pass(token: string, line: Line): void {
    (this.statement ?? line.expected('a keyword such as "states:"', token)).take(token, line);
  }

  private open(keyword: string, line: Line): Statement {
    const { number } = line;
    const fail = (problem: string): never => {
      throw refusal(placeAt(this.source.name, number), problem);
    };
    if (keyword === 'T' || keyword === 'O' || keyword === 'R') {
      this.dimensions ??= this.closePreamble(fail);
      if (keyword === 'O' && !this.preamble.observations) fail('an O entry needs "observations:" before it');
      return new Entry(this, keyword, this.dimensions[keyword], fail);
    }
    if (this.dimensions && keyword !== 'discount' && keyword !== 'values')
      fail(`"${keyword}:" must come before the first entry`);
    const words: string[] = [];
    return {
      needsName: false,
      take(token, at) {
        if (token === ':') at.fail(`${show(words.at(-1) ?? '')} is not a keyword`);
        if (words.push(token) > MOST_WORDS)
          at.fail(`"${keyword}:" has more than the limit of ${MOST_WORDS} words`);
      },
      end: () => this.preamble.set(keyword, words, fail),
    };
  }

  private closePreamble(fail: Fail): Record<'T' | 'O' | 'R', Dimension[]> {
    const { states, actions, observations } = this.preamble;
    if (!states || !actions) fail(`"${states ? 'actions' : 'states'}:" must come before the first entry`);
    const rows = states.count * actions.count;
    checkExpansion(this.source, BYTES_PER_ROW * (rows + (observations?.count ?? 0)));
    this.start = this.preamble.startDistribution();
    const T = [actions, states, states];
    return observations
      ? { T, O: [actions, states, observations], R: [...T, observations] }
      : { T, O: [], R: T };
  }
}
