// A rule is a method's decision, in a few lines that both the host and a GPU can run. It looks like JavaScript:
//
//   name = expression;      if (expression) { ... } else { ... }
//
// An expression has numbers, names, + - * /, < <= > >= ==, && || !, ?: and the functions below. Every value is a
// number, and a condition is 1 or 0. A GPU computes in f32, where overflow and NaN are undefined. So a rule divides by
// nothing that could be 0, and writes NEVER for infinity.

/** Stands for infinity. It may still be multiplied by 64. */
export const NEVER = 2 ** 120;
/** A rule sees no register beyond this magnitude. An infinity shows as this, and so does NaN. */
export const HUGE = 2 ** 60;

const FUNCTIONS = ['min', 'max', 'abs', 'floor', 'log', 'sqrt'] as const;
/** From the loosest to the tightest. */
const LEVELS = [['||'], ['&&'], ['<', '<=', '>', '>=', '=='], ['+', '-'], ['*', '/']] as const;

export type Operator = (typeof FUNCTIONS)[number] | (typeof LEVELS)[number][number] | '?';

export type Expression =
  | number
  | { readonly name: string }
  | { readonly register: number }
  | { readonly operator: Operator; readonly operands: readonly Expression[] };

export type Statement =
  | { readonly name: string; readonly value: Expression }
  | { readonly test: Expression; readonly yes: readonly Statement[]; readonly no: readonly Statement[] };

export interface Rule {
  readonly statements: readonly Statement[];
  /** The names that it reads or sets. */
  readonly names: ReadonlySet<string>;
  readonly readsRegisters: boolean;
}

/** How a rule refers to a register of the search. */
export const register = (scalar: number): string => `$${scalar}`;

const TOKEN = /\/\/.*|\d[\d.]*(?:e[-+]?\d+)?|[$\w]+|[<>=]=|&&|\|\||\S/g;

class Parser {
  readonly names = new Set<string>();
  readsRegisters = false;
  private readonly tokens: string[];
  private at = 0;

  constructor(text: string) {
    this.tokens = [...(text.match(TOKEN) ?? []).filter((token) => !token.startsWith('//')), '}'];
  }

  /** The statements up to a closing brace. */
  block(): Statement[] {
    const statements: Statement[] = [];
    while (!this.takes('}')) statements.push(this.statement());
    return statements;
  }

  finish(): void {
    if (this.at < this.tokens.length) throw this.error('the end');
  }

  private statement(): Statement {
    if (!this.takes('if')) {
      const name = this.name();
      this.expect('=');
      return { name, value: this.until(';') };
    }
    this.expect('(');
    const test = this.until(')');
    const yes = this.branch();
    return { test, yes, no: this.takes('else') ? this.branch() : [] };
  }

  private branch(): Statement[] {
    return this.takes('{') ? this.block() : [this.statement()];
  }

  private until(closing: string): Expression {
    const expression = this.expression();
    this.expect(closing);
    return expression;
  }

  private expression(): Expression {
    const test = this.binary(0);
    return this.takes('?') ? { operator: '?', operands: [test, this.until(':'), this.expression()] } : test;
  }

  private binary(level: number): Expression {
    if (level === LEVELS.length) return this.operand();
    let left = this.binary(level + 1);
    for (let operator; (operator = LEVELS[level].find((token) => this.takes(token)));) {
      left = { operator, operands: [left, this.binary(level + 1)] };
    }
    return left;
  }

  private operand(): Expression {
    if (this.takes('(')) return this.until(')');
    if (this.takes('-')) return { operator: '-', operands: [0, this.operand()] };
    if (this.takes('!')) return { operator: '==', operands: [0, this.operand()] };
    const operator = FUNCTIONS.find((token) => this.takes(token));
    if (operator) {
      this.expect('(');
      const first = operator === 'min' || operator === 'max' ? [this.until(',')] : [];
      return { operator, operands: [...first, this.until(')')] };
    }
    const token = this.tokens[this.at] ?? '';
    if (!/^[\d$]/.test(token)) return { name: this.name() };
    this.at++;
    if (token[0] !== '$') return Number(token);
    this.readsRegisters = true;
    return { register: Number(token.slice(1)) };
  }

  private name(): string {
    const name = this.tokens[this.at] ?? '';
    if (!/^[a-z]\w*$/.test(name) || name === 'undefined') throw this.error('a name');
    this.at++;
    this.names.add(name);
    return name;
  }

  private takes(token: string): boolean {
    const found = this.tokens[this.at] === token;
    if (found) this.at++;
    return found;
  }

  private expect(token: string): void {
    if (!this.takes(token)) throw this.error(token);
  }

  private error(expected: string): Error {
    const place = this.tokens.slice(Math.max(0, this.at - 4), this.at + 1).join(' ');
    return new Error(`A rule needs ${expected} at the end of: ${place}`);
  }
}

/** A rule's text depends on no model, so there are few. */
const parsed = new Map<string, Rule>();

export function parseRule(text: string): Rule {
  let rule = parsed.get(text);
  if (!rule) {
    const parser = new Parser(text);
    const statements = parser.block();
    parser.finish();
    rule = { statements, names: parser.names, readsRegisters: parser.readsRegisters };
    parsed.set(text, rule);
  }
  return rule;
}
