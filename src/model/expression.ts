import { show } from '../check.js';
import { InputError } from '../errors.js';
import { maskOf, type Mask } from './graph/graph.js';
import type { Annotations } from './model.js';

type Annotated = Annotations<unknown, unknown> & { readonly stateCount: number };

/** The parser recurses once for each open parenthesis, and holds a set of states there. */
const MAX_NESTING = 64;
/** An error lists this many of the names that exist. */
const LISTED = 20;

const TOKEN = /(&&?|\|\|?|[<>!=]=|[<>=!()])|"([^"]*)"|'([^']*)'|([^\s&|<>=!()"']+)|\S/g;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const CONSTANTS = new Map([
  ['false', 0],
  ['true', 1],
]);
const COMPARISONS = new Map<string, (a: number, b: number) => boolean>([
  ['=', (a, b) => a === b],
  ['!=', (a, b) => a !== b],
  ['<', (a, b) => a < b],
  ['<=', (a, b) => a <= b],
  ['>', (a, b) => a > b],
  ['>=', (a, b) => a >= b],
]);

interface Token {
  kind: 'symbol' | 'quoted' | 'word' | 'stray' | 'end';
  text: string;
  at: number;
}

function tokenize(source: string): Token[] {
  const tokens = Array.from(source.matchAll(TOKEN), (match): Token => {
    const [text, symbol, double, single, word] = match;
    const at = match.index;
    // `&&`, `||` and `==` mean the same as the single signs.
    if (symbol) return { kind: 'symbol', text: symbol[0] === symbol[1] ? symbol[0] : symbol, at };
    if (word) return { kind: 'word', text, at };
    return { kind: text.length > 1 ? 'quoted' : 'stray', text: double ?? single ?? text, at };
  });
  return [...tokens, { kind: 'end', text: '', at: source.length }];
}

function list(what: string, names: ArrayLike<unknown>): string {
  if (names.length === 0) return `It has no ${what}`;
  const first = Array.from({ length: Math.min(LISTED, names.length) }, (_, n) => show(names[n]));
  return `Its ${what} are ${first.join(', ')}${names.length > LISTED ? ` and ${names.length - LISTED} more` : ''}`;
}

function own<T>(table: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

function numberOf({ kind, text }: Token): number | undefined {
  if (kind !== 'word') return undefined;
  return NUMBER.test(text) ? Number(text) : CONSTANTS.get(text);
}

/** The set of the states with these indices. */
export function maskOfMembers(stateCount: number, members: ArrayLike<number>): Mask {
  const mask = new Uint8Array(stateCount);
  for (let n = 0; n < members.length; n++) mask[members[n]] = 1;
  return mask;
}

/** Evaluates as it parses. From the loosest to the tightest: `|`, `&`, `!`, comparisons. */
class Evaluator {
  private readonly model: Annotated;
  private readonly source: string;
  private readonly tokens: Token[];
  private position = 0;

  constructor(model: Annotated, source: string) {
    this.model = model;
    this.source = source;
    this.tokens = tokenize(source);
  }

  whole(): Mask {
    const states = this.union(0);
    if (this.next.kind !== 'end') this.expected('&, | or the end');
    return states;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private fail({ at }: Token, problem: string): never {
    throw new InputError(`In ${show(this.source)}, at character ${at + 1}: ${problem}.`);
  }

  private expected(what: string): never {
    const { kind, text } = this.next;
    const found = kind === 'end' ? 'the end' : kind === 'stray' ? 'a quote that is never closed' : show(text);
    this.fail(this.next, `expected ${what}, found ${found}`);
  }

  private accept(symbol: string): boolean {
    const found = this.next.kind === 'symbol' && this.next.text === symbol;
    if (found) this.position++;
    return found;
  }

  private operand(what: string): Token {
    if (this.next.kind !== 'word' && this.next.kind !== 'quoted') this.expected(what);
    return this.tokens[this.position++];
  }

  private union(depth: number): Mask {
    const states = this.intersection(depth);
    while (this.accept('|')) this.intersection(depth).forEach((member, state) => (states[state] |= member));
    return states;
  }

  private intersection(depth: number): Mask {
    const states = this.negation(depth);
    while (this.accept('&')) this.negation(depth).forEach((member, state) => (states[state] &= member));
    return states;
  }

  private negation(depth: number): Mask {
    let negated = false;
    while (this.accept('!')) negated = !negated;
    const states = this.atom(depth);
    return negated ? states.map((member) => member ^ 1) : states;
  }

  private atom(depth: number): Mask {
    if (this.accept('(')) {
      if (depth === MAX_NESTING) this.fail(this.next, `parentheses may nest at most ${MAX_NESTING} deep`);
      const states = this.union(depth + 1);
      if (!this.accept(')')) this.expected('a closing parenthesis');
      return states;
    }
    const left = this.operand('a label or a comparison');
    for (const [symbol, holds] of COMPARISONS) {
      if (!this.accept(symbol)) continue;
      const right = this.operand('a number or a name');
      const equality = symbol === '=' || symbol === '!=';
      if (equality && this.isId(left) && !own(this.model.variables, right.text))
        return this.named(right, symbol === '=');
      const [a, b] = [this.numbers(left), this.numbers(right)];
      return maskOf(this.model.stateCount, (state) => holds(a(state), b(state)));
    }
    return this.condition(left);
  }

  private isId({ text }: Token): boolean {
    return text === 'state' && !own(this.model.variables, text);
  }

  private named(token: Token, wanted: boolean): Mask {
    const { stateCount, states } = this.model;
    const id = NUMBER.test(token.text) ? Number(token.text) : NaN;
    const found = maskOf(stateCount, (state) => {
      const name = states ? states[state] : state;
      if (typeof name === 'number') return name === id;
      return (typeof name === 'object' ? JSON.stringify(name) : String(name)) === token.text;
    });
    if (!found.includes(1)) {
      const known = states ? list('states', states) : `Its states are 0 to ${stateCount - 1}`;
      this.fail(token, `the model has no state ${show(token.text)}. ${known}`);
    }
    return wanted ? found : found.map((member) => member ^ 1);
  }

  private numbers(token: Token): (state: number) => number {
    const { variables, states } = this.model;
    const constant = numberOf(token);
    if (constant !== undefined) return () => constant;
    const values = own(variables, token.text);
    if (values) return (state) => values[state];
    if (!this.isId(token)) {
      this.fail(
        token,
        `the model has no variable ${show(token.text)}. ${list('variables', Object.keys(variables ?? {}))}`,
      );
    }
    return (state) => {
      const id = states ? states[state] : state;
      return typeof id === 'number'
        ? id
        : this.fail(token, `states have names, such as ${show(id)}, and no order`);
    };
  }

  private condition(token: Token): Mask {
    const { stateCount, labels, variables } = this.model;
    const { kind, text } = token;
    if (kind === 'word' && CONSTANTS.has(text)) return new Uint8Array(stateCount).fill(CONSTANTS.get(text)!);
    const members = own(labels, text);
    if (members) return maskOfMembers(stateCount, members);
    const values = own(variables, text);
    if (!values) {
      const known = `${list('labels', Object.keys(labels ?? {}))}. ${list('variables', Object.keys(variables ?? {}))}`;
      const hint = NUMBER.test(text) ? `. For one state, write state=${text}` : '';
      this.fail(token, `the model has no label ${show(text)}. ${known}${hint}`);
    }
    return maskOf(stateCount, (state) => {
      if (values[state] === 0 || values[state] === 1) return values[state];
      this.fail(token, `variable ${show(text)} is not true or false, so compare it with a number`);
    });
  }
}

/** The states that satisfy an expression over the model's labels, its variables and `state`. */
export function statesWhere(model: Annotated, expression: string): Mask {
  return new Evaluator(model, expression).whole();
}
